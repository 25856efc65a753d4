"""The model: a problem's constraints as its owner stated them, and the binary rows that encode them.

Pages, messages and exports speak from the model. The search and the certificate know only the binary rows.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.model.constraints import Constraints
from solver.model.encoding.encoder import Encoding
from solver.model.numbers import Number
from solver.model.ranges import Ranges
from solver.model.restrictions import Restrictions


class Encoded(NamedTuple):
    """Binary rows, and for each the number of the stated row that it comes from.

    That is negative for a row that only an encoding needs.
    """

    constraints: Constraints
    sources: Array


@dataclass(frozen=True, eq=False)
class Model:
    """`own` has the rows of the file or the object, and `added` what flags or forms have put beside them.

    `binary` is set where the rows were binary from the start, as in a problem that an earlier release stored.
    They then keep their numbers, which its stored proofs cite. With an `encoding`, the rows are in the
    owner's variables. Without one they are in bits, even if the owner's variables are spins.
    """

    own: Ranges
    added: Restrictions = field(default_factory=Restrictions)
    binary: Constraints | None = None
    encoding: Encoding | None = None

    @classmethod
    def of_binary(cls, constraints: Constraints) -> "Model":
        return cls(Ranges.of_binary(constraints), binary=None if constraints.has_products else constraints)

    @cached_property
    def rows(self) -> Ranges:
        """The own rows, and then the added ones."""
        return self.own + self._added_rows

    @cached_property
    def _added_rows(self) -> Ranges:
        return self.added.rows(self.own.size, self.encoding.variables if self.encoding else ())

    @cached_property
    def in_integers(self) -> Encoded:
        """Every row in coprime integers, with its tolerance applied."""
        return Encoded(
            *self.encoding.in_integers(self._added_rows) if self.encoding else self.rows.in_integers()
        )

    @cached_property
    def encoded(self) -> Encoded:
        """The rows of the binary problem: those in integers, less all that add nothing."""
        if self.binary is not None:
            return Encoded(self.binary, np.arange(len(self.binary)))
        constraints, sources = self.in_integers
        simplified, kept = constraints.simplified()
        return Encoded(simplified, sources[kept])

    @property
    def cardinality(self) -> int | None:
        return self.encoded.constraints.cardinality

    def extended(self, rows: Ranges) -> "Model":
        """The model with more rows of its own. It must have no encoding."""
        return Model(self.own + rows, self.added) if len(rows) else self

    def restricted(self, more: Restrictions) -> "Model":
        added = self.added & more
        return self if added == self.added else Model(self.own, added, encoding=self.encoding)

    def broken(self, ones: Iterable[int]) -> list[int]:
        """The stated rows that fail when exactly these variables are 1."""
        constraints, sources = self.in_integers
        return list(dict.fromkeys(sources[constraints.broken(ones)].tolist()))

    def met_by_rounding(self, ones: Iterable[int]) -> dict[int, Number]:
        """The rounded rows that a solution misses as they are written, each with the amount."""
        values = self.encoding.decode(ones) if self.encoding else dict[int, Number].fromkeys(ones, 1)
        return {row: miss for row in self.own.tolerances if (miss := self.own[row].miss(values))}
