"""The outline of a job's tree in arrays, kept in memory and extended as the job grows.

Every node, visited or open, has a *place* in the arrays that never changes. The root's is 0, and the k-th
node to branch has its children at 2k - 1 and 2k. An `Index` is never altered, so requests can share it.
"""

import threading
from collections import OrderedDict
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from django.db import connection

from solver.arrays import Array
from solver.search.node import ONE, ZERO, Decision
from tai256c_site import offload
from tai256c_site.jobs.models import Job, Node
from tai256c_site.jobs.tree.leftovers import CLOSED_LATER

STATES = ("open", *(decision.value for decision in Decision), CLOSED_LATER)
OPEN, BRANCHED, CLOSED = map(STATES.index, ("open", Decision.BRANCHED, CLOSED_LATER))
NEVER = 2**31 - 1  # the number of a node that has not been visited
JOBS_KEPT, NODES_KEPT = 100, 2_000_000  # the tree in use is kept whatever its size
MOST_READ_HERE = 50_000  # visits; more are read outside the web process

COPIED = [
    ("bound", "f8"),
    ("at", "f8"),
    ("seconds", "f8"),
    ("orbit_size", "i2"),
    ("variable", "f4"),
]
READ = np.dtype([*COPIED, ("decision", "O"), ("path", "O")])
COLUMNS = [*COPIED, ("number", "i4"), ("state", "i1"), ("depth", "i2"), ("parent", "i4"), ("child", "i4")]


class Index:
    """A job's tree in arrays, with one place for each node.

    `columns` are as in `jobs.models.Node`, by place; `child` is the place of the one child, or 0. `waiting`
    has the places of the open nodes by path, and `places` those of the visited ones by number.
    """

    def __init__(self, columns: dict[str, Array], waiting: dict[str, int], places: Array) -> None:
        self.columns, self.waiting, self.places = columns, waiting, places
        self.visited = len(places) - 1
        self.number, self.parent, self.child = columns["number"], columns["parent"], columns["child"]
        self.is_zero = np.zeros(len(self.number), dtype=bool)
        self.is_zero[2::2] = True

    @classmethod
    def empty(cls) -> "Index":
        columns = {name: np.zeros(1, dtype=kind) for name, kind in COLUMNS}
        columns["number"][0] = NEVER
        return cls(columns, {"": 0}, np.zeros(1, dtype=np.intp))

    def extended(self, visits: Array) -> "Index":
        """Return a new index with the next visits added. They are of the type `READ`, and in order."""
        codes = {state: code for code, state in enumerate(STATES)}
        states = [codes[decision] for decision in visits["decision"]]
        waiting, known = dict(self.waiting), len(self.number)
        taken, made = [], known
        for path, state in zip(visits["path"], states, strict=True):
            taken.append(waiting.pop(path))
            if state == BRANCHED:
                waiting[path + ONE], waiting[path + ZERO] = made, made + 1
                made += 2

        columns = {name: np.pad(column, (0, made - known)) for name, column in self.columns.items()}
        places = np.array(taken, dtype=np.intp)
        columns["number"][known:] = NEVER
        columns["number"][places] = np.arange(len(places)) + self.visited + 1
        for name, _ in COPIED:
            columns[name][places] = visits[name]
        columns["state"][places] = states
        branched = columns["state"][places] == BRANCHED
        columns["child"][places[branched]] = np.arange(known, made, 2)
        columns["parent"][known:] = places[branched].repeat(2)
        columns["depth"][known:] = np.repeat([len(path) + 1 for path in visits["path"][branched]], 2)
        return Index(columns, waiting, np.concatenate([self.places, places]))

    @cached_property
    def families(self) -> list[tuple[Array, Array, Array]]:
        """For each depth from the root: its branched nodes, their one children and their zero children."""
        parents = np.flatnonzero(self.child)
        depths = self.columns["depth"][parents]
        levels = np.split(parents[np.argsort(depths, kind="stable")], np.cumsum(np.bincount(depths))[:-1])
        return [(level, self.child[level], self.child[level] + 1) for level in levels]

    def subtree_sums(self, own: Array) -> Array:
        sums: Array = own.astype(np.float64 if own.dtype.kind == "f" else np.int32)
        for parents, ones, zeros in reversed(self.families):
            sums[parents] += sums[ones] + sums[zeros]
        return sums

    def with_descendants(self, marked: Array) -> Array:
        marked = marked.copy()
        for parents, ones, zeros in self.families:
            marked[ones] |= marked[parents]
            marked[zeros] |= marked[parents]
        return marked

    def ancestors(self, place: int) -> list[int]:
        """From the root down to the node's parent."""
        above = []
        while place:
            above.append(place := int(self.parent[place]))
        return above[::-1]

    def path(self, place: int) -> str:
        return "".join(ZERO if self.is_zero[step] else ONE for step in [*self.ancestors(place), place][1:])

    def find(self, name: str) -> int | None:
        """The place of the node with this number or path. In a URL the root's empty path is "root"."""
        if name.isascii() and name.isdigit():
            return int(self.places[int(name)]) if len(name) < 12 and 1 <= int(name) <= self.visited else None
        place = 0
        for step in "" if name == "root" else name:
            if step not in (ONE, ZERO) or not self.child[place]:
                return None
            place = int(self.child[place]) + (step == ZERO)
        return place


_indexes: OrderedDict[tuple[int, Any], Index] = OrderedDict()
_readers: WeakValueDictionary[tuple[int, Any], threading.Semaphore] = WeakValueDictionary()
_lock = threading.Lock()  # for those two tables; it is never held while a tree is read


def index_of(job: Job) -> Index:
    """Return the job's index, at least as new as the given row. One viewer reads the new visits for all."""
    key = (job.pk, job.created)
    with _lock:
        reader = _readers.setdefault(key, threading.Semaphore())
    with reader:
        index = _indexes.get(key) or Index.empty()
        if job.visited - index.visited > MOST_READ_HERE:
            index = offload.heavy.run(_extended, index, job.pk, job.visited)
        elif job.visited > index.visited:
            index = _extended(index, job.pk, job.visited)
        _keep(key, index)
    return index


def _keep(key: tuple[int, Any], index: Index) -> None:
    with _lock:
        _indexes[key] = index
        _indexes.move_to_end(key)
        while len(_indexes) > JOBS_KEPT or (len(_indexes) > 1 and _nodes_kept() > NODES_KEPT):
            _indexes.popitem(last=False)


def _nodes_kept() -> int:
    return sum(index.visited for index in _indexes.values())


def _extended(index: Index, job_id: int, visited: int) -> Index:
    """Read the job's new visits into the index. The cursor is several times quicker than the ORM."""
    nodes = Node.objects.filter(job=job_id, number__gt=index.visited, number__lte=visited).order_by("number")
    with connection.cursor() as cursor:
        cursor.execute(*nodes.values_list(*READ.names or ()).query.sql_with_params())
        return index.extended(np.fromiter(cursor.cursor, dtype=READ))
