"""The icicle: each subtree as wide as its share of the work."""

from functools import lru_cache
from typing import Any

import numpy as np

from tai256c_site.explorer.index import STATES
from tai256c_site.explorer.moment import Moment

MOST_CELLS = 900


@lru_cache(maxsize=2)
def icicle(moment: Moment, measure: str) -> dict[str, Any]:
    """Lay out the heaviest subtrees by `measure`, which is seconds or nodes.

    Each key is one column of data.
    """
    index = moment.index
    weight = moment.seconds if measure == "seconds" else index.subtree_sums(moment.visited)
    start = np.zeros(len(weight))
    for parents, ones, zeros in index.families:
        start[ones] = start[parents] + (weight[parents] - weight[ones] - weight[zeros]) / 2
        start[zeros] = start[ones] + weight[ones]
    places = np.flatnonzero(weight > 0)
    if len(places) > MOST_CELLS:
        places = np.sort(places[np.argpartition(-weight[places], MOST_CELLS)[:MOST_CELLS]])
    return {
        "measure": measure,
        "number": index.number[places].tolist(),
        "depth": index.columns["depth"][places].tolist(),
        "start": start[places].round(6).tolist(),
        "weight": weight[places].round(6).tolist(),
        "decision": [STATES[code] for code in moment.state[places]],
        "zero": index.is_zero[places].tolist(),
    }
