"""An invented portfolio: 0 to 7 lots of each of nine assets, within a budget and a cap on the variance."""

from itertools import combinations
from typing import NamedTuple


class Asset(NamedTuple):
    """One lot. Its return moves with the market and with oil, and has a variance of its own."""

    price: int
    gain: int
    market: int
    oil: int
    own_variance: int


ASSETS = {
    "Airline": Asset(21, 19, 4, -3, 9),
    "Bakery": Asset(12, 7, 1, 0, 4),
    "Bonds": Asset(30, 8, -1, 0, 1),
    "Brewery": Asset(17, 11, 2, 0, 5),
    "Gold": Asset(24, 5, -2, 1, 7),
    "Oilfield": Asset(28, 25, 3, 5, 11),
    "Railway": Asset(19, 13, 2, -1, 4),
    "Robots": Asset(33, 34, 7, -1, 22),
    "Windfarm": Asset(15, 12, 2, 2, 6),
}
MOST_LOTS, BUDGET, MOST_VARIANCE = 7, 300, 1200


def covariance(one: Asset, other: Asset) -> int:
    return one.market * other.market + one.oil * other.oil + (one.own_variance if one is other else 0)


def lp_file() -> str:
    squares = [f"{covariance(asset, asset):+} {name} ^ 2" for name, asset in ASSETS.items()]
    products = [
        f"{2 * covariance(ASSETS[one], ASSETS[other]):+} {one} * {other}"
        for one, other in combinations(ASSETS, 2)
    ]
    sections = {
        "Maximize": ["gain:", *(f"{asset.gain:+} {name}" for name, asset in ASSETS.items())],
        "Subject To": [
            *("budget:", *(f"{asset.price:+} {name}" for name, asset in ASSETS.items()), f"<= {BUDGET}"),
            *("variance: [", *squares, *products, f"] <= {MOST_VARIANCE}"),
        ],
        "Bounds": [f"0 <= {name} <= {MOST_LOTS}" for name in ASSETS],
        "Generals": list(ASSETS),
        "End": [],
    }
    return "".join("\n ".join([title, *lines]) + "\n" for title, lines in sections.items())
