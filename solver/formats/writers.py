"""Write a problem in any format that we read."""

from solver.errors import InputError
from solver.formats.declarations import format_named
from solver.formats.models.written import features
from solver.model.problem import Problem


def states_model(problem: Problem, format: str) -> bool:
    """Whether the format's file has the model itself, and not the binary problem that encodes it."""
    holds = format_named(format, " to write").holds
    return problem.encoding is None or (bool(holds) and features(problem) <= holds)


def write(problem: Problem, format: str) -> tuple[str, list[str]]:
    """Return the file's text, and notes on what the format could not hold."""
    declared, notes = format_named(format, " to write"), list[str]()
    lacking, stated = features(problem) - declared.holds, problem
    if not states_model(problem, format):
        problem = problem.as_binary()
    if lacking:
        notes.append(
            f"The format cannot state {' or '.join(sorted(lacking))}, so the file has the binary problem "
            "that encodes the model. `inspect` lists what each of its variables stands for."
        )
    qap = problem.qap if declared.name == "qaplib" else None
    has_rows = (qap.place or qap.forbid or problem.model.added) if qap else problem.has_rows
    if has_rows and not declared.holds_rows:
        raise InputError(
            f"the format {declared.name} cannot hold the constraints ({problem.subject_to}); "
            "lp, mps, qplib and biqcrunch hold any"
        )
    text = "\n".join(declared.write(problem, notes)) + "\n"
    if stated.spins and not declared.holds_spins:
        notes.append("The format holds bits: 1 stands for the spin +1, and 0 for -1.")
    kept = declared.names_written and declared.names_written(problem) == problem.own_names
    labels = (qap.facility_labels or qap.location_labels) if qap else problem.own_labels
    if labels and labels != tuple(range(len(problem.own_names))) and not kept:
        notes.append("The labels are left out; the variables keep their order.")
    return text, notes
