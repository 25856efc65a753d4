"""The command that says why a model is infeasible, and the notes that `solve` prints."""

MODEL = """Maximize
 a + b + c
Subject To
 budget: 3 a + 4 b + 5 c <= 6
 either: b + c >= 1
 thirds: 0.33333334 b + 0.66666667 c + 0.33333334 a <= 0.33333333
Binaries
 a b c
End
"""


def test_an_infeasible_result_points_to_the_conflict(run, answer, tmp_path):
    (tmp_path / "plan.lp").write_text(MODEL.replace("<= 0.33333333", "<= 2"))
    assert "`explain`" in run("solve plan.lp --ones a")[2]
    assert run("explain plan.lp --ones a")[:2] == (
        0,
        "These 3 constraints cannot hold together. Without any one of them, the others can.\n"
        "  budget: 3 a + 4 b + 5 c ≤ 6\n  either: b + c ≥ 1\n  ones: a = 1\n",
    )
    assert answer("explain plan.lp --zeros b,c")["conflict"] == ["either", "zeros (b = 0)", "zeros (c = 0)"]
    assert (answer("explain plan.lp")["conflict"], run("explain plan.lp --time-limit soon")[0]) == (None, 2)


def test_the_note_on_rounding_is_printed_once_and_is_in_the_json(run, answer, tmp_path):
    (tmp_path / "plan.lp").write_text(MODEL)
    assert run("solve plan.lp")[2].count("only within the rounding") == 1
    assert "'thirds'" in answer("solve plan.lp")["notes"][-1]


def test_orbits_have_no_averages_under_constraints(run, answer, tmp_path):
    (tmp_path / "plan.lp").write_text(MODEL)
    assert run("inspect plan.lp")[1].split("\n\n")[1].split()[:2] == ["Size", "Members"]
    assert set(answer("inspect plan.lp")["averages"]) == {None}


def test_an_archive_is_an_instance_that_takes_more_constraints_but_no_other_reading(run, answer, tmp_path):
    (tmp_path / "plan.lp").write_text(MODEL)
    (tmp_path / "c.sln").write_text("c")
    answer("solve plan.lp --zeros b --archive plan.archive --workers 1")
    assert "zeros" in answer("explain plan.archive")["conflict"]
    assert "breaks constraint 'thirds'" in run("evaluate plan.archive c.sln")[2]
    assert "drop --maximize" in run("solve plan.archive --maximize")[2]
    kept = (tmp_path / "plan.archive").read_bytes()
    assert run("convert plan.archive --to lp -o plan.archive")[0] == 2
    assert (tmp_path / "plan.archive").read_bytes() == kept
