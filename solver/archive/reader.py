"""Read an archive as a stream, and refuse one that is damaged or that contradicts itself.

Reading does not check the claimed bound. Only verifying the archive's certificate does.
"""

import gzip
import hashlib
import json
import zlib
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from typing import IO

from solver.archive import fields
from solver.archive.fields import Damaged, field, require
from solver.archive.header import (
    FORMAT,
    VERSION,
    read_class,
    read_header,
    read_problem,
    stated_classes,
    stated_sizes,
)
from solver.archive.lines import Room, read_line, room_for_node, room_for_problem
from solver.archive.visits import from_base64, read_visit
from solver.archive.writer import END
from solver.errors import InputError
from solver.proof.verifier.claim import FORMAT as CERTIFICATE
from solver.proof.verifier.reading import Record
from solver.search.node import Visit
from solver.search.totals import Totals


class ArchiveReader:
    """Reads the `header` at once. Then read `visits()` and `proofs()`, in that order, each to its end.

    Any of these may raise InputError, and the file is not known to be whole until `proofs()` has ended. After
    the visits, `open` has the nodes that were never visited. Memory grows only with the open nodes.
    """

    def __init__(self, file: IO[bytes], most_bytes: int | None = None) -> None:
        self._lines, self._most_bytes = gzip.GzipFile(fileobj=file, mode="rb"), most_bytes
        self._line = self._bytes = self._paths = 0
        self._room = Room()
        first = self._first()
        with self._located():
            self._room = room_for_problem(*stated_sizes(first))
        with self._located():
            problem = field(self._take(), "problem", read_problem)
        self._room = room_for_node(problem.size)
        with self._located():
            lines = (self._take() for _ in range(stated_classes(first)))
            classes = tuple(field(line, "class", partial(read_class, problem)) for line in lines)
        with self._located(line=1):
            self.header = read_header(first, problem, classes)
        self.open = {"": self.header.context.root}

    def visits(self) -> Iterator[tuple[Visit, float]]:
        """Each visit with its time, parents before children."""
        header, before = self.header, 0.0
        totals = Totals(header.context, header.best)
        for _ in range(header.nodes):
            with self._located():
                record = self._take()
                path, at = field(record, "node", fields.path), field(record, "at", fields.seconds)
                require(path in self.open, "its node is no open child of a node before it")
                require(before <= at <= header.seconds, "its time is out of order")
                visit, before = read_visit(record, self.open.pop(path), header.context.problem), at
            self.open |= {child.path: child for child in visit.children}
            totals.count(visit)
            self._paths ^= _fingerprint(path)
            yield visit, at
        totals.opened = min((node.bound for node in self.open.values()), default=None)
        with self._located(line=1):
            empty = (totals.closed, totals.opened, totals.best) == (None,) * 3
            require(not empty or header.context.problem.constraints.has_rows, "its tree holds no solution")
            require(header.bound <= totals.bound, "its tree has a weaker bound")

    def proofs(self) -> Iterator[tuple[str, bytes]]:
        """Each node's proof, sorted by path, as unchecked bytes. An archive may have no proofs at all."""
        before = None
        for _ in range(self.header.nodes if self.header.has_proof else 0):
            with self._located():
                record = self._take()
                path, data = field(record, "proof", fields.path), field(record, "data", from_base64)
                require(before is None or before < path, "its proof is out of order")
            self._paths, before = self._paths ^ _fingerprint(path), path
            yield path, data
        with self._located():
            require(self._take() == END, "the archive should end here")
            require(not (self.header.has_proof and self._paths), "the proofs are not those of the nodes")
            require(not self._lines.read(1), "the archive goes on after its end")

    def _first(self) -> Record:
        try:
            record = self._take()
        except (Damaged, gzip.BadGzipFile, EOFError, zlib.error):
            raise InputError("the file is no archive of a job, or is damaged at its start") from None
        if record.get("format") != FORMAT:
            hint = (
                "; it is a certificate, which can be checked" if record.get("format") == CERTIFICATE else ""
            )
            raise InputError(f"the file is no archive of a job{hint}")
        if type(version := record.get("version")) is not int or version != VERSION:
            raise InputError(f"the archive has version {version!r:.20}, and this program reads {VERSION}")
        return record

    def _take(self) -> Record:
        self._line += 1
        if not (line := read_line(self._readline, self._room)):
            raise EOFError
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            record = None
        require(type(record) is dict, "the line is no JSON object")
        return record

    def _readline(self, most: int) -> bytes:
        self._bytes += len(block := self._lines.readline(most))
        if self._most_bytes is not None and self._bytes > self._most_bytes:
            raise InputError(f"the archive unpacks to more than the limit of {self._most_bytes / 2**20:g} MB")
        return block

    @contextmanager
    def _located(self, line: int | None = None) -> Iterator[None]:
        try:
            yield
        except EOFError:
            raise InputError("the archive is cut off") from None
        except (Damaged, gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"the archive is damaged at line {line or self._line:,}: {error}") from None


def whole_archive(file: IO[bytes], most_bytes: int | None = None) -> ArchiveReader:
    """Read the file to its end to see that it is whole, and return a new reader at its start."""
    trial = ArchiveReader(file, most_bytes)
    deque(chain(trial.visits(), trial.proofs()), maxlen=0)
    file.seek(0)
    return ArchiveReader(file, most_bytes)


def _fingerprint(path: str) -> int:
    """A hash of a path. XORed over visits and proofs it gives 0 if they match, with no set of all paths."""
    return int.from_bytes(hashlib.sha256(path.encode()).digest())
