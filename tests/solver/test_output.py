"""Output files go where their names lead, and a failure loses nothing."""

import os
import stat
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import solver
from solver.output import check_outputs, write_output


@pytest.mark.parametrize("exists", [True, False])
def test_a_symbolic_link_stays_and_its_target_is_written(tmp_path, exists):
    (tmp_path / "far").mkdir()
    link, target = tmp_path / "link", tmp_path / "far/target"
    link.symlink_to("far/target")
    if exists:
        target.write_text("old")
        target.chmod(0o600)
    write_output(link, ["né", "w"], "it")
    assert (link.is_symlink(), target.read_text(), os.listdir(target.parent)) == (True, "néw", ["target"])
    assert not exists or stat.S_IMODE(target.stat().st_mode) == 0o600


def test_both_names_of_a_hard_link_get_it(tmp_path):
    (tmp_path / "a").write_text("old and long")
    (tmp_path / "b").hardlink_to(tmp_path / "a")
    write_output(tmp_path / "b", [b"new"], "it")
    assert (tmp_path / "a").read_text() == "new"


def test_a_certificate_and_an_archive_go_into_a_pipe_and_a_device(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor(1) as reader:
        verdict = reader.submit(solver.verify, pipe, workers=1)
        solver.solve(solver.load("grey:3x3:4"), workers=1, certificate=pipe, archive=os.devnull)
    assert verdict.result().optimal
    assert (pipe.is_fifo(), stat.S_ISCHR(os.stat(os.devnull).st_mode)) == (True, True)


def test_standard_output_is_added_to_and_not_opened_anew(capfd):
    os.write(1, b"before ")
    write_output("/dev/stdout", ["after"], "it")
    assert capfd.readouterr().out == "before after"


@pytest.mark.parametrize("linked", [False, True])
def test_the_old_file_outlives_a_failure(tmp_path, tmp_path_factory, linked):
    def failing():
        yield b"half"
        raise OSError(28, "No space left on device")

    (file := tmp_path / "file").write_text("old")
    if linked:
        (tmp_path_factory.mktemp("elsewhere") / "link").hardlink_to(file)
    with pytest.raises(solver.InputError, match=r"the table cannot be written .*No space left"):
        write_output(file, failing(), "the table")
    assert (file.read_text(), os.listdir(tmp_path)) == ("old", ["file"])


@pytest.mark.parametrize("name", [".", "missing/file", "loop", "dangling", "folder/"])
def test_what_cannot_be_written_is_refused_before_the_search(tmp_path, name):
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "dangling").symlink_to("missing/file")
    with pytest.raises(solver.InputError, match="the archive cannot be written"):
        solver.solve(solver.load("grey:3x3:4"), archive=f"{tmp_path}/{name}", progress=pytest.fail)


def test_two_outputs_may_share_a_device_but_not_a_file(tmp_path):
    (tmp_path / "link").symlink_to("file")
    check_outputs({"the certificate": os.devnull, "the archive": os.devnull})
    with pytest.raises(solver.InputError, match="the certificate and the archive need a file each"):
        check_outputs({"the certificate": tmp_path / "file", "the archive": tmp_path / "link"})


@pytest.mark.parametrize("output", ["certificate", "checkpoint", "archive"])
@pytest.mark.parametrize("victim", ["instance", "start"])
def test_no_output_of_solve_replaces_its_instance_or_its_start(tmp_path, monkeypatch, output, victim):
    texts = {"instance": "1 -3\n-3 2\n", "start": "1"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "link").hardlink_to(tmp_path / victim)
    monkeypatch.chdir(tmp_path)
    with open("instance", "rb") as opened:
        problems = [solver.load(instance, format="matrix") for instance in ("instance", opened)]
    monkeypatch.chdir("/")
    for problem in problems:
        with pytest.raises(solver.InputError, match=f"the {victim} and the {output} need a file each"):
            solver.solve(problem, at_most=1, start=str(tmp_path / "start"), **{output: tmp_path / "link"})
    assert {name: (tmp_path / name).read_text() for name in texts} == texts


finish = partial(solver.solve, solver.load("grey:4x4:7"), "paper", workers=1)
stop_early = partial(finish, node_limit=1)


@pytest.mark.parametrize("old", ["certificate", "archive"])
@pytest.mark.parametrize("new", ["certificate", "archive"])
def test_a_stopped_run_is_written_beside_a_finished_proof(tmp_path, caplog, old, new):
    finish(**{old: (file := tmp_path / "a.gz")})
    file.chmod(0o600)
    finished = file.read_bytes()
    results = [stop_early(**{new: file}) for _ in range(2)]
    assert [getattr(result, new) for result in results] == [f"{tmp_path}/a-2.gz", f"{tmp_path}/a-3.gz"]
    assert (file.read_bytes(), stat.S_IMODE((tmp_path / "a-2.gz").stat().st_mode)) == (finished, 0o600)
    assert f"so it is kept, and the {new} is written to {tmp_path}/a-2.gz" in caplog.text
    assert new == "archive" or solver.verify(tmp_path / "a-2.gz").bound == results[0].bound


@pytest.mark.parametrize("linked", [False, True])
def test_a_proof_gives_way_to_one_as_strong_or_about_another_problem(tmp_path, linked):
    stop_early(certificate=(file := tmp_path / "a.cert"))
    if linked:
        (tmp_path / "b.cert").hardlink_to(file)
    for run in (stop_early, finish, finish, partial(stop_early, ones=[1])):
        result = run(certificate=file)
        assert result.certificate == str(file)
        assert {solver.verify(each, workers=1).bound for each in tmp_path.iterdir()} == {result.bound}


def test_a_better_solution_is_kept_too(tmp_path):
    first = stop_early(certificate=tmp_path / "a.cert", heuristic=False, start=finish().solution)
    second = finish(certificate=tmp_path / "a.cert", heuristic=False, target=first.bound + 1000)
    assert second.bound > first.bound and second.best_value != first.best_value
    assert solver.verify(tmp_path / "a.cert", workers=1).best_value == first.best_value


def test_a_checkpoint_is_not_replaced_by_another_output(tmp_path):
    stop_early(checkpoint=tmp_path / "state")
    assert finish(certificate=tmp_path / "state").certificate == f"{tmp_path}/state-2"
    assert stop_early(checkpoint=tmp_path / "state").nodes == 2


def test_a_file_that_appears_under_a_default_name_meanwhile_is_kept(tmp_path):
    def slowly():
        (tmp_path / "report.html").write_text("another run's")
        yield "ours"

    write_output(tmp_path / "report.html", slowly(), "the report", replace=False)
    found = {file.name: file.read_text() for file in tmp_path.iterdir()}
    assert found == {"report.html": "another run's", "report-2.html": "ours"}
