"""Walking a job's tree in constant memory, as it was when the job's row was read, even if it still grows.

Rows never change and are numbered without gaps, so that tree is the rows up to `job.visited`. Queries are
short, so a slow download holds no transaction open.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from solver.search import node as search
from solver.search.node import ONE, ZERO, Decision
from tai256c_site.jobs.models import Job, Node
from tai256c_site.jobs.tree import leftovers

ROWS_A_QUERY = 400


class Visited(NamedTuple):
    """A visited node. `parent` is a node's number, or None at the root."""

    row: Node
    parent: int | None


class Unvisited(NamedTuple):
    """An unvisited node. `state` is "open", or says that a later solution closed it."""

    node: search.Node
    parent: int | None
    state: str


def visited(job: Job, *, detailed: bool = False) -> Iterator[Visited]:
    """The visited nodes, in the order of their visits. `detailed` rows are ready for `Node.to_visit`."""
    rows = job.nodes.select_related("detail") if detailed else job.nodes.all()
    for numbers in _pages(job):
        page = list(rows.filter(number__range=(numbers[0], numbers[-1])).order_by("number"))
        parents = _numbers(job, {row.path[:-1] for row in page})
        _require(len(page) == len(numbers) and bool(parents))
        yield from (Visited(row, parents[row.path[:-1]] if row.path else None) for row in page)


def unvisited(job: Job) -> Iterator[Unvisited]:
    """The unvisited nodes, worked out from their parents, since the table of open nodes keeps changing."""
    if not job.visited:
        yield Unvisited(job.context.root, None, leftovers.state(job, job.context.root.bound))
        return
    left = 1 + 2 * sum(level[Decision.BRANCHED] for level in job.levels) - job.visited
    for numbers in _pages(job):
        if not left:
            return
        branched = job.nodes.filter(number__range=(numbers[0], numbers[-1]), decision=Decision.BRANCHED)
        children = {path + step for path in branched.values_list("path", flat=True) for step in (ONE, ZERO)}
        opened = children - _numbers(job, children).keys()
        parents = job.nodes.filter(path__in={path[:-1] for path in opened}).select_related("detail")
        for row in sorted(parents, key=lambda row: row.number):
            found = [child for child in row.to_visit().children if child.path in opened]
            left -= len(found)
            yield from (Unvisited(child, row.number, leftovers.state(job, child.bound)) for child in found)
    _require(not left)


def name(path: str) -> str:
    """The path as the explorer's URLs spell it."""
    return path or "root"


def _pages(job: Job) -> Iterator[range]:
    numbers = range(1, job.visited + 1)
    return (numbers[start : start + ROWS_A_QUERY] for start in range(0, job.visited, ROWS_A_QUERY))


def _numbers(job: Job, paths: Iterable[str]) -> dict[str, int]:
    # The number is tested here: in the query it would keep the database from using the index of paths.
    found = job.nodes.filter(path__in=paths).values_list("path", "number")
    return {path: number for path, number in found if number <= job.visited}


def _require(whole: bool) -> None:
    """Break off the download if rows are missing, so that a part of the tree cannot pass for all of it."""
    if not whole:
        raise Job.DoesNotExist("the job was deleted while its tree was being read")
