"""The tree for Graphviz. Nodes are named by their paths, and have the explorer's colours."""

from collections.abc import Iterator

from solver.model.problem import Problem
from solver.search.node import ONE, ZERO
from tai256c_site.jobs.display.numbers import value_text
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.tree.leftovers import CLOSED_LATER, WORDS
from tai256c_site.reports import claims, traversal
from tai256c_site.reports.text import fixed_values, one_line, variable_name

LOOKS = {
    "branched": 'shape=ellipse, color="#2f6cb8", fillcolor="#e4ebf6"',
    "pruned": 'shape=box, color="#dd8a24", fillcolor="#fbeed8"',
    "isomorphic": 'shape=hexagon, color="#b05fa0", fillcolor="#f4e4f0"',
    "solved": 'shape=box, peripheries=2, color="#12857f", fillcolor="#dcf0ee"',
    "infeasible": 'shape=octagon, color="#5d6573", fillcolor="#efece4"',
    "open": 'shape=ellipse, color="#5d6573", style=dashed',
    CLOSED_LATER: 'shape=box, color="#dd8a24", style=dashed',
}


def lines(job: Job) -> Iterator[str]:
    problem = job.context.problem
    on, off = fixed_values(problem)
    yield "digraph tree {\n"
    yield f"  label={_label(job.name, problem.reading, claims.headline(job))};\n"
    yield "  graph [labelloc=t, ordering=out, fontname=Helvetica];\n"
    yield "  node [style=filled, fontname=Helvetica, fontsize=10];\n"
    yield "  edge [arrowhead=none, fontname=Helvetica, fontsize=9];\n"
    for row, _ in traversal.visited(job):
        yield _node(problem, row.path, f"{row.number}: ", row.decision, row.cost)
        if row.orbit:
            first, others = variable_name(problem, row.orbit[0]), len(row.orbit) - 1
            fixed = {
                ONE: f" {first} = {on}",
                ZERO: f" {first}{f' and {others} more' if others else ''} = {off}",
            }
            for step, words in fixed.items():
                yield f"  {traversal.name(row.path)} -> {row.path}{step} [label={_label(words)}];\n"
    for node, _, state in traversal.unvisited(job):
        yield _node(problem, node.path, "", state, node.bound)
    yield "}\n"


def _node(problem: Problem, path: str, number: str, decision: str, cost: int | None) -> str:
    words = WORDS if decision == CLOSED_LATER else decision
    bound = [] if cost is None else [value_text(problem.value(cost))]
    return f"  {traversal.name(path)} [label={_label(number + words, *bound)}, {LOOKS[decision]}];\n"


def _label(*rows: str) -> str:
    """Quote lines as one label. Even in quotes, Graphviz would expand backslash escapes and HTML entities."""
    escaped = (one_line(row).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for row in rows)
    return '"' + "\\n".join(escaped) + '"'
