"""A QAP as people have it: two tables and perhaps costs, in files, in a workbook or in Python."""

import io
from fractions import Fraction
from itertools import permutations

import numpy as np
import openpyxl
import pandas as pd
import pytest

import solver
from solver.evaluation import evaluate
from solver.formats.writers import write

FACILITIES, LOCATIONS = ["Saw", "Paint shop", "=Pack"], ["North", "East", "South", "West"]
FLOWS = pd.DataFrame([[0, 12, 0], [3, 0, 7], [1, 0, 0]], FACILITIES, FACILITIES)
DISTANCES = pd.DataFrame(
    [[0, 2.5, 4, 1.5], [2.5, 0, 3, 6], [4, 3, 0, 2], [1.5, 6, 2, 0]], LOCATIONS, LOCATIONS
)
COSTS = pd.DataFrame([[9, 0, 1.25, 30], [40, 2, 0, 1], [0, 5, 8, 3]], FACILITIES, LOCATIONS)


def best(with_costs=True, fits=lambda placed: True):
    def value(placed):
        pairs = sum(FLOWS.loc[a, b] * DISTANCES.loc[placed[a], placed[b]] for a in placed for b in placed)
        return Fraction(pairs + with_costs * sum(COSTS.loc[pair] for pair in placed.items()))

    every = (dict(zip(FACILITIES, chosen, strict=True)) for chosen in permutations(LOCATIONS, 3))
    placed = min(filter(fits, every), key=value)
    return value(placed), placed


def answer(problem):
    result = solver.solve(problem, workers=1)
    return result.best_value, result.placement


def files(tmp_path, **texts):
    usual = {"flows": FLOWS.to_csv(), "distances": DISTANCES.to_csv(), "costs": COSTS.to_csv()}
    for name, text in (usual | texts).items():
        (tmp_path / f"{name}.csv").write_text(text)
    return {"instance": tmp_path / "flows.csv"} | {
        name: tmp_path / f"{name}.csv" for name in ("distances", "costs")
    }


def test_frames_arrays_pins_and_bans():
    assert answer(solver.qap(FLOWS, DISTANCES)) == best(with_costs=False)
    assert answer(solver.qap(FLOWS.iloc[:, ::-1], DISTANCES, COSTS.iloc[::-1].T)) == best()
    pinned = solver.qap(FLOWS, DISTANCES, COSTS, place={"Saw": "West"}, forbid=[("=Pack", "North")])
    assert answer(pinned) == best(fits=lambda placed: placed["Saw"] == "West" and placed["=Pack"] != "North")
    value, placed = best(fits=lambda placed: placed["Saw"] == "North")
    numbered = solver.qap(FLOWS.values, DISTANCES.values.tolist(), COSTS.values, place={1: 1})
    assert answer(numbered) == (
        value,
        {i + 1: LOCATIONS.index(at) + 1 for i, at in enumerate(placed.values())},
    )


UPPER = DISTANCES.where(np.triu(np.ones((4, 4), dtype=bool)))
SAVED = {
    "clean": {},
    "blank for no flow": {"flows": FLOWS.replace(0, np.nan).to_csv()},
    "one triangle of distances": {"distances": UPPER.to_csv()},
    "the other triangle": {"distances": UPPER.T.to_csv()},
    "decimal commas": {
        name: t.to_csv(sep=";", decimal=",") for name, t in (("distances", DISTANCES), ("costs", COSTS))
    },
    "titles": {
        "flows": "Trips a day\n" + FLOWS.to_csv(),
        "costs": f"Rent, 2026\n\n{COSTS.to_csv()}Source: us\n",
    },
    "blanks, identifiers and a total": {
        "flows": FLOWS.replace(0, np.nan).set_index([[7, 3, 9]], append=True).to_csv(index_label=["", "ID"])
        + "Total trips,,23\n"
    },
    "a title that names locations": {"distances": f"Metres from North to South\n{DISTANCES.to_string()}\n"},
    "costs in another order": {"costs": COSTS.iloc[::-1, ::-1].to_csv(index_label="Facility")},
    "costs the other way round": {"costs": COSTS.T.rename(str.upper).to_csv(sep="\t")},
    "costs with remarks, and labels last": {
        "costs": COSTS.assign(Remark="agreed", Name=FACILITIES).to_csv(index=False)
    },
    "costs without labels": {"costs": COSTS.to_csv(header=False, index=False, sep=" ")},
}


@pytest.mark.parametrize("way", SAVED)
def test_files_as_people_save_them(way, tmp_path):
    assert answer(solver.load(**files(tmp_path, **SAVED[way]))) == best()


@pytest.mark.parametrize("kind", ["float64", "Float64", "object"])
@pytest.mark.parametrize("distances", [DISTANCES.replace(0, np.nan), UPPER, UPPER.T.iloc[:, ::-1]])
def test_a_frame_has_empty_cells_as_its_file_does(distances, kind):
    flows = FLOWS.replace(0, np.nan).iloc[:, ::-1]
    assert answer(solver.qap(flows.astype(kind), distances.astype(kind), COSTS)) == best()


@pytest.mark.parametrize(
    ("distances", "ends"),
    [
        (DISTANCES.replace(6, np.nan), "'East' to 'West'"),
        (UPPER.replace(6, np.nan), "'East' to 'West'"),
        (DISTANCES.assign(North=[0, 2.5, np.nan, 1.5]), "'South' to 'North'"),
    ],
)
def test_a_missing_distance_in_a_frame_is_named(distances, ends):
    with pytest.raises(solver.InputError, match=f"the distances: the entry from {ends} is empty"):
        solver.qap(FLOWS, distances)


@pytest.mark.parametrize(
    ("flows", "cause"),
    [
        (pd.read_csv(io.StringIO("0,12,5\n0,7\n0\n"), header=None), "the entry from 1 to 2 is empty"),
        (pd.read_csv(io.StringIO("a,b,c\n0,12,5\n0,7\n0\n")), "the entry from 'b' to 'c' is empty"),
        (pd.DataFrame(FLOWS, list("abc"), list("abc")), "the table has labels, but no numbers"),
    ],
    ids=["a triangle typed from the left", "the same below a header", "labels that found no entries"],
)
def test_nan_that_may_not_mean_no_flow_is_refused(flows, cause):
    with pytest.raises(solver.InputError, match=f"the flows: {cause}"):
        solver.qap(flows, DISTANCES)


@pytest.mark.parametrize("no_flow", [0, np.nan])
@pytest.mark.parametrize("side", ["index", "columns"])
@pytest.mark.parametrize(("size", "place"), [(5, 0), (5, 1), (5, 2), (5, 4), (40, 20), (40, 39)])
def test_a_facility_that_one_side_of_the_flows_lacks_is_named(size, place, side, no_flow):
    """Each sends goods to the one before it, so with empty cells a row has one number, as a footer may."""
    names = [f"Shop {i}" for i in range(size)]
    names[place] = "Design group"
    flows = pd.DataFrame(np.roll(np.eye(size), -1, axis=1) * 7, names, names).replace(0, no_flow)
    flows, distances = flows.drop(**{side: "Design group"}), np.ones((size, size))
    with pytest.raises(solver.InputError, match=r"the flows: .*Design group"):
        solver.qap(flows, distances)
    with pytest.raises(solver.InputError, match=r"the flows: .*Design group"):
        solver.load(io.StringIO(flows.to_csv()), distances=io.StringIO(pd.DataFrame(distances).to_csv()))


def test_flows_with_a_label_on_one_side_are_never_read_without_it():
    random, distances = np.random.default_rng(0), pd.DataFrame(np.ones((6, 6))).to_csv()
    for _ in range(300):
        size = int(random.integers(3, 7))
        shape = random.choice([np.ones((size, size)), 1 - np.eye(size), np.tri(size).T, np.tri(size, k=-1)])
        given = shape * (random.random((size, size)) < random.choice([0.4, 1])) > 0
        lone = int(random.integers(size))
        given[lone] = np.arange(size) == (lone + random.integers(1, size)) % size
        names = ["Dock" if place == lone else f"Shop {place}" for place in range(size)]
        flows = pd.DataFrame(random.integers(1, 9, (size, size)), names, names).where(given)
        with pytest.raises(solver.InputError, match=r"the flows: .*Dock"):
            solver.load(io.StringIO(flows.drop(columns="Dock").to_csv()), distances=io.StringIO(distances))


def test_the_format_matrix_takes_tables_whose_two_sides_are_labelled_differently(tmp_path):
    one_way = DISTANCES + np.triu(np.ones((4, 4)), 1)
    tables = {"flows": FLOWS, "distances": one_way}
    given = files(
        tmp_path, **{name: t.rename(columns=lambda c: c[:2]).to_csv() for name, t in tables.items()}
    )
    with pytest.raises(solver.InputError, match=r"'Saw' and 'Sa'.*--format matrix"):
        solver.load(**given)
    assert solver.load(**given, format="matrix").same_as(solver.qap(FLOWS, one_way, COSTS))


def test_labels_that_are_numbers(tmp_path):
    rooms = dict(zip(LOCATIONS, [104, 101, 7, 2], strict=True))
    texts = {
        "distances": DISTANCES.rename(index=rooms, columns=rooms),
        "costs": COSTS.iloc[:, ::-1].rename(columns=rooms),
    }
    problem = solver.load(
        **files(tmp_path, **{name: table.to_csv() for name, table in texts.items()}), place=["Saw=7"]
    )
    assert answer(problem)[0] == best(fits=lambda placed: placed["Saw"] == "South")[0]


def test_a_workbook_is_read_by_the_names_of_its_sheets(tmp_path):
    plain = {"=Pack": "Pack"}
    with pd.ExcelWriter(tmp_path / "plant.xlsx") as book:
        for name, table in {"Distance (m)": DISTANCES, "Costs": COSTS, "Material flow": FLOWS}.items():
            table.rename(index=plain, columns=plain).to_excel(book, sheet_name=name)
    assert answer(solver.load(tmp_path / "plant.xlsx"))[0] == best()[0]
    assert answer(solver.load(tmp_path / "plant.xlsx", distances=tmp_path / "plant.xlsx"))[0] == best()[0]
    assert solver.load(tmp_path / "plant.xlsx", problem=3).size == 3
    book = openpyxl.load_workbook(tmp_path / "plant.xlsx")
    book["Costs"].title = "Old flows"
    book.save(tmp_path / "unclear.xlsx")
    with pytest.raises(solver.InputError, match=r"holds 3 sheets.*name them Flows and Distances"):
        solver.load(tmp_path / "unclear.xlsx")
    book["Old flows"].title = "Rent"
    book.save(tmp_path / "rent.xlsx")
    assert "'Rent' is not named for flows, distances or costs" in solver.load(tmp_path / "rent.xlsx").notes[0]


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ({"costs": COSTS.drop("Saw").to_csv()}, "the costs lack the facility 'Saw'"),
        (
            {"costs": COSTS.rename(columns={"East": "Eats"}).to_csv()},
            "location 'Eats', which the distances lack",
        ),
        ({"costs": COSTS.iloc[[0, 0, 1, 2]].to_csv()}, "the facility 'Saw' twice"),
        ({"costs": COSTS.replace(40, np.nan).to_csv()}, "the costs: line 3: .* has an empty cell"),
        ({"costs": COSTS.to_csv().replace("40", "n/a")}, "the costs: line 3: 'n/a' is not a number"),
        ({"costs": "1 2\n3 4\n"}, r"their shape is \(2, 2\)"),
        ({"flows": FLOWS.rename({"=Pack": "Ship"}).to_csv()}, "the flows: .*Ship"),
        ({"distances": DISTANCES.replace(6, np.nan).to_csv()}, "the distances: line 3: entry 4 is empty"),
        ({"distances": DISTANCES.where(DISTANCES == 0).to_csv()}, "the distances: line 2: entry 2 is empty"),
        ({"distances": DISTANCES.rename({"North": "Roof"}).to_csv()}, "line 2: 'Roof,.* has no column"),
        ({"flows": FLOWS.stack().to_csv(header=False)}, "the flows: this is a list of pairs"),
        ({"flows": "from,to,trips\n1,2,12\n2,3,7\n3,1,1\n"}, "the flows: this is a list of pairs"),
        (
            {"costs": COSTS.map("${}".format).to_csv()},
            r"the costs: line 2: '\$30' is not .* without a unit",
        ),
        (
            {"distances": DISTANCES.map("{} m".format).to_csv()},
            "the distances: line 2: .* m' is not a number",
        ),
        ({"flows": DISTANCES.to_csv(), "distances": FLOWS.to_csv()}, "4 facilities, but only 3 locations"),
    ],
)
def test_a_fault_is_refused_with_its_table_and_its_label(texts, cause, tmp_path):
    with pytest.raises(solver.InputError, match=cause):
        solver.load(**files(tmp_path, **texts))


def test_notes_say_which_table_they_are_about(tmp_path):
    problem = solver.load(
        **files(tmp_path, distances="# metres\n" + UPPER.to_csv(), flows="Trips\n" + FLOWS.to_csv())
    )
    assert [note.partition(" was")[0].partition(" were")[0] for note in problem.notes] == [
        "Flows: Line 1 ('Trips')",
        "Distances: Each distance is given once, so it",
        "Distances: Comments",
    ]


def test_what_is_for_a_qap_is_refused_elsewhere(tmp_path):
    given = files(tmp_path)
    with pytest.raises(solver.InputError, match="give --distances too"):
        solver.load(given["instance"], place=["Saw=North"])
    with pytest.raises(solver.InputError, match="need a file each"):
        solver.solve(solver.load(**given), certificate=given["costs"])


def test_a_qaplib_file_holds_costs_and_takes_pins(tmp_path):
    text, _ = write(solver.qap(FLOWS, DISTANCES, COSTS), "qaplib")
    assert answer(solver.load(io.StringIO(text)))[0] == best()[0]
    pinned = solver.load(io.StringIO(text), place=["1=4"], forbid=["3=1"])
    assert (
        answer(pinned)[0]
        == best(fits=lambda placed: placed["Saw"] == "West" and placed["=Pack"] != "North")[0]
    )
    with pytest.raises(solver.InputError, match="cannot hold the constraints"):
        write(pinned, "qaplib")
    grey = solver.solve(solver.load("grey:3x3:4", place={1: 5, 9: 1}), workers=1).placement
    assert (grey[1], grey[9]) == (5, 1)


def test_a_placement_is_a_solution_file_and_a_start(tmp_path):
    problem, (value, placed) = solver.qap(FLOWS, DISTANCES, COSTS), best()
    file = tmp_path / "placed.csv"
    file.write_text(
        "facility,location\n" + "".join(f"{a},{b}\n" for a, b in placed.items()).replace("=", "'=")
    )
    assert evaluate(problem, file).value == value
    for start in (file, placed):
        assert solver.solve(problem, workers=1, start=start, target=value + 1).best_value == value
    file.write_text("Saw,North\nPaint shop,North\n=Pack,East\n")
    with pytest.raises(solver.InputError, match="several facilities at 'North'"):
        evaluate(problem, file)


def test_a_pinned_clone_is_told_from_the_others(tmp_path):
    flows = np.array([[0, 1, 2, 5], [1, 0, 2, 5], [2, 2, 0, 9], [5, 5, 9, 0]])
    (tmp_path / "swapped.sln").write_text("2 1 3 4\n")
    with pytest.raises(solver.InputError, match="'1' at 'East', against a pin"):
        evaluate(solver.qap(flows, DISTANCES, place={1: "North"}), tmp_path / "swapped.sln")


def test_a_large_qap_is_inspected_and_explained():
    from solver.inspection import inspect
    from solver.model.subproblem import Subproblem

    problem = solver.qap(*np.random.default_rng(0).integers(9, size=(2, 50, 50)), place={3: 5})
    assert inspect(Subproblem(problem))["group_order"] == 1
    assert solver.explain(problem).conflict is None
    assert solver.explain(problem.restricted(ones="x7_5")).conflict == ["location_5", "3 at 5", "ones"]
