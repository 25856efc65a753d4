"""Free MPS, and fixed MPS whose names have no blanks, read exactly."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import Literal

from solver.errors import InputError
from solver.formats.models.building import UNSUPPORTED, NamedModel, limit, number, problem_of, switching_value
from solver.formats.source import Source
from solver.formats.text.cells import Row, shown
from solver.formats.text.streams import lines
from solver.model.numbers import DECIMAL, Number, simplest
from solver.model.origin import Origin
from solver.model.problem import Problem
from solver.model.stated import ONE, Constraint, ParsedModel

MPS = rb"ROWS[ \t]*\n(?:\s*+\*.*\n)*+\s*+[NELG]\s"
_ORIGIN = Origin("mps", "an MPS file", "the objective is c'x + x'Qx / 2, with QUADOBJ's triangle mirrored")
_VALUE = re.compile(rf"[-+]?{DECIMAL}")
_SENSE = re.compile(r"(min|max)(?:imi[sz]e|imum)?", re.IGNORECASE)
_PULP_SENSE = re.compile(r"\*\s*SENSE\s*:\s*(\w+)", re.IGNORECASE)
_GLPK_HEADING = rb"\* Non-zeros: +\d+ *\n\* Format: +(Free|Fixed) MPS"
_WITH_ARGUMENT = ("OBJSENSE", "OBJSENS", "OBJNAME", "QCMATRIX", "QSECTION")
_UNSUPPORTED = ("GENCONS", "PWLOBJ", "PWLCON", "PWLNAM", "CSECTION", "SCENARIOS")
_SIDES: dict[str, list[Literal["lower", "upper"]]] = {
    **{kind: ["lower"] for kind in ("LO", "LI", "MI", "G")},
    **{kind: ["upper"] for kind in ("UP", "UI", "PL", "L")},
    **{kind: ["lower", "upper"] for kind in ("FX", "FR", "E")},
    **{kind: [] for kind in ("BV", "SC", "SI", "N")},
}


def read_mps(source: Source) -> Problem:
    return problem_of(source, _Parser(source).parse(), _ORIGIN)


class _Parser:
    """Each section has a method for its lines, which takes a line's fields."""

    def __init__(self, source: Source) -> None:
        self.source, self.names, self.line = source, NamedModel(), 0
        self.section, self.argument, self.objective_name = "", "", ""
        self.rows: dict[str, tuple[str, str, Constraint]] = {}  # with each its type and its section
        self.values: dict[str, dict[str, str]] = {"RHS": {}, "RANGES": {}}
        self.sets: dict[str, str] = {}
        self.sos: Constraint | None = None  # the one whose members are being read
        self.in_markers, self.entries = False, set[tuple[str, int]]()
        self.matrices: dict[tuple[str, str], dict[tuple[int, int], Number]] = {}
        self.readers: dict[str, Callable[[list[str]], None]] = {
            **dict.fromkeys(("OBJSENSE", "OBJSENS"), self._sense),
            **dict.fromkeys(("ROWS", "LAZYCONS", "USERCUTS"), self._row),
            **dict.fromkeys(("RHS", "RANGES"), self._side),
            **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), self._product),
            **{"SOS": self._sos, "SETS": self._sos, "INDICATORS": self._indicator},
            **{"OBJNAME": self._objective_name, "COLUMNS": self._column, "BOUNDS": self._bound},
        }

    def parse(self) -> ParsedModel:
        for line, text in lines(self.source.text):
            self.line = line
            try:
                if fields := text.split():
                    self._read(text.rstrip(), fields)
            except InputError as error:
                raise InputError(f"line {self.line}: {error}") from None
        if self.section != "ENDATA":
            raise InputError("expected ENDATA before the end of file; it may be cut off")
        return self._finished()

    def _read(self, text: str, fields: list[str]) -> None:
        word = fields[0].upper()
        if text[0] == "*":
            if sense := _PULP_SENSE.fullmatch(text):
                self._sense([sense[1]])
            else:
                self.source.account.comment(self.line, text)
        elif self.section == "ENDATA":
            raise InputError(
                f"{shown(text)} stands after ENDATA, where solvers differ on it; keep one ENDATA, last"
            )
        elif word == "NAME" and not self.rows:
            self.section = word
        elif word in _UNSUPPORTED and len(fields) <= 2 + 2 * (word == "CSECTION") and not text[0].isspace():
            raise InputError(f"the section {shown(text)} {UNSUPPORTED}")
        elif word == "LAZYCONS" and fields[1:] in (["1"], ["2"], ["3"]):  # Gurobi says how lazy they are
            self.section = word
        elif (word in self.readers or word == "ENDATA") and len(fields) <= 1 + (word in _WITH_ARGUMENT):
            self.section, self.argument = word, "".join(fields[1:])
            if self.argument and word.startswith("OBJ"):
                self.readers[word](fields[1:])
        elif self.section in self.readers:
            self.readers[self.section](self._without_comment(fields) if "$" in text else fields)
        else:
            raise InputError(f"expected a section such as ROWS, but found {shown(text)}")

    def _without_comment(self, fields: list[str]) -> list[str]:
        """Cut off a comment. From the third field on, a $ begins one, unless it begins a known name."""
        for place, field in enumerate(fields[2:], 2):
            if field[0] == "$" and field not in self.rows and field not in self.names:
                self.source.account.comment(self.line, " ".join(fields[place:]))
                return fields[:place]
        return fields

    def _expect(self, sound: object, what: str, fields: list[str]) -> None:
        if not sound:
            cause = f"expected {what} in {self.section}, but found {shown(' '.join(fields[:9]))}"
            too_many = len(fields) > 2 and self.section in ("ROWS", "COLUMNS")
            raise InputError(f"{cause}; a name cannot hold blanks" if too_many else cause)

    def _sense(self, fields: list[str]) -> None:
        self._expect(len(fields) == 1 and _SENSE.fullmatch(fields[0]), "MIN or MAX", fields)
        if self.names.model.sense not in (None, sense := fields[0][:3].lower()):
            raise InputError("the file says both to minimise and to maximise")
        self.names.model.sense = sense

    def _objective_name(self, fields: list[str]) -> None:
        self._expect(len(fields) == 1 and not self.objective_name, "the one objective's name", fields)
        self.objective_name = fields[0]

    def _row(self, fields: list[str]) -> None:
        self._expect(
            len(fields) == 2 and fields[0].upper() in ("N", "E", "L", "G"), "N, E, L or G and a name", fields
        )
        if fields[1] in self.rows:
            raise InputError(f"the row {shown(fields[1])} is declared twice")
        self.rows[fields[1]] = fields[0].upper(), self.section, Constraint(fields[1], [], line=self.line)
        if fields[0].upper() != "N" and self.section != "USERCUTS":
            self.names.add(self.rows[fields[1]][2])

    def _named_row(self, name: str) -> Constraint:
        if name not in self.rows:
            raise InputError(f"the row {shown(name)} is not declared in ROWS")
        return self.rows[name][2]

    def _named_column(self, name: str) -> int:
        if name not in self.names:
            raise InputError(f"the variable {shown(name)} is not declared in COLUMNS")
        return self.names[name]

    def _column(self, fields: list[str]) -> None:
        if len(fields) == 3 and fields[1].strip("'\"") == "MARKER" and fields[1] not in self.rows:
            wanted = "INTEND" if self.in_markers else "INTORG"
            self._expect(fields[2].strip("'\"") == wanted, f"the marker {wanted}", fields)
            self.in_markers = not self.in_markers
            return
        self._expect(len(fields) in (3, 5), "`variable row value`", fields)
        kind: Literal["integer", "continuous"] = "integer" if self.in_markers else "continuous"
        if fields[0] in self.names and self.names.variable(fields[0]).kind != kind:
            raise InputError(
                f"the variable {shown(fields[0])} is both within and outside the integer markers"
            )
        self.names.variable(fields[0]).kind, column = kind, self.names[fields[0]]
        for name, value in zip(fields[1::2], fields[2::2], strict=True):
            row, coefficient = self._named_row(name), number(_decimal(value))
            if not coefficient:  # SCIP writes a 0 for each product that the variable is in
                continue
            if (name, column) in self.entries:
                raise InputError(f"{shown(fields[0])} has a second entry in the row {shown(name)}; keep one")
            self.entries.add((name, column))
            row.terms.append((column, ONE, coefficient))

    def _one_set(self, name: str) -> None:
        """Refuse a second set of right-hand sides or bounds, since solvers take either one or all."""
        if self.sets.setdefault(self.section, name) != name:
            raise InputError(f"{self.section} has a second set, {shown(name)}; keep one")

    def _side(self, fields: list[str]) -> None:
        self._expect(2 <= len(fields) <= 5, "`set row value`", fields)
        if len(fields) % 2:
            self._one_set(fields.pop(0))
        for name, value in zip(fields[::2], fields[1::2], strict=True):
            if self._named_row(name).name in self.values[self.section]:
                raise InputError(f"the row {shown(name)} has a second value in {self.section}; keep one")
            self.values[self.section][name] = _decimal(value, may_be_infinite=self.section == "RHS")

    def _bound(self, fields: list[str]) -> None:
        kind, rest = fields[0].upper(), fields[1:]
        self._expect(
            len(kind) == 2 and kind in _SIDES and 1 <= len(rest) <= 3, "`type set variable value`", fields
        )
        needs_value = kind in ("LO", "UP", "FX", "LI", "UI")
        if len(rest) == 3 or (
            len(rest) == 2 and not needs_value and (rest[1] in self.names or rest[0] not in self.names)
        ):
            self._one_set(rest.pop(0))
        self._expect(len(rest) == 2 or not needs_value, "a value", fields)
        # A variable in no row is first named here, by programs that leave such columns out.
        variable = self.names.variable(rest[0])
        for side in _SIDES[kind]:
            value = limit(_decimal(rest[1], may_be_infinite=True), side) if needs_value else None
            self.names.bound(rest[0], side, value, self.line)
        if kind in ("SC", "SI") or variable.kind == "semi-continuous":
            variable.kind = "semi-continuous"
        elif kind in ("BV", "LI", "UI") and variable.kind != "binary":
            variable.kind = "binary" if kind == "BV" else "integer"

    def _product(self, fields: list[str]) -> None:
        self._expect(len(fields) in (3, 5), "`variable variable value`", fields)
        matrix = self.matrices.setdefault((self.section, self.argument), {})
        if self.section in _WITH_ARGUMENT and (self.argument or self.section == "QCMATRIX"):
            self._named_row(self.argument)
        for name, value in zip(fields[1::2], fields[2::2], strict=True):
            i, j = self._named_column(fields[0]), self._named_column(name)
            if (i, j) in matrix or (self.section in ("QUADOBJ", "QSECTION") and (j, i) in matrix):
                advice = (
                    "keep one"
                    if (i, j) in matrix
                    else "solvers differ on that, so for both triangles call the section QMATRIX"
                )
                raise InputError(
                    f"{self.section} lists the pair {shown(fields[0])}, {shown(name)} twice; {advice}"
                )
            matrix[i, j] = number(_decimal(value))

    def _sos(self, fields: list[str]) -> None:
        """A set begins with its type, and a name that CPLEX puts after the word SOS. Its members follow."""
        is_member = fields[0] in self.names and len(fields) == 2 and _VALUE.fullmatch(fields[1])
        if (
            fields[0].upper() in ("S1", "S2")
            and not is_member
            and not (self.sos and len(fields) == 3 and fields[0] == self.sos.name)
        ):
            names = fields[2:] if fields[1:2] == ["SOS"] and fields[2:] else fields[1:]
            self.sos = self.names.add_set(fields[0], "".join(names[:1]), self.line)
            return
        self._expect(self.sos and len(fields) <= 3, "S1 and a name, or a member's `variable weight`", fields)
        assert self.sos
        self.sos.add_member(self._named_column(fields[len(fields) == 3]))

    def _indicator(self, fields: list[str]) -> None:
        self._expect(len(fields) == 4 and fields[0].upper() == "IF", "`IF row variable value`", fields)
        row = self._named_row(fields[1])
        if row.condition or self.rows[row.name][0] == "N":
            raise InputError(f"the row {shown(row.name)} has a condition already, or is no constraint")
        row.condition = self._named_column(fields[2]), switching_value(_decimal(fields[3]))

    def _constant(self, side: Number) -> Number:
        """Return the objective's constant: minus its right-hand side, except in a file that GLPK wrote."""
        if side and self.source.has_line(_GLPK_HEADING):
            self.source.notes.append(
                "As in GLPK, the objective's right-hand side is its constant, not negated."
            )
            return side
        return -side

    def _finished(self) -> ParsedModel:
        model, free = self.names.model, [name for name, (kind, _, _) in self.rows.items() if kind == "N"]
        if self.objective_name and self.objective_name not in free:
            raise InputError(f"OBJNAME names {shown(self.objective_name)}, which is no row of type N")
        objective = self._named_row(self.objective_name or free[0]) if free else Constraint("", [])
        for name, (kind, section, row) in self.rows.items():
            if row is objective:
                row.terms.append((ONE, ONE, self._constant(number(self.values["RHS"].get(name, "0")))))
            elif kind == "N" or section == "USERCUTS":
                what = "a row that is neither the objective nor a constraint" if kind == "N" else "a user cut"
                self.source.skip(Row(row.line, [kind, name]), what)
            else:
                _set_limits(row, kind, self.values["RHS"].get(name, "0"), self.values["RANGES"].get(name))
        if objective.name in self.values["RANGES"]:
            raise InputError(f"the objective {shown(objective.name)} cannot have a range")
        rows = [self._named_row(name) if name else objective for _, name in self.matrices]
        if len(set(map(id, rows))) < len(rows):
            raise InputError("one row has quadratic terms in two kinds of section; keep one")
        for row, ((section, _), matrix) in zip(rows, self.matrices.items(), strict=True):
            row.terms += _products(section, matrix)
        for index, variable in enumerate(model.variables):
            bounded = (index, "lower") in self.names.bounded or (index, "upper") in self.names.bounded
            if variable.kind == "integer" and not bounded:
                variable.kind = "binary"  # the rule of CPLEX, Gurobi, SCIP and HiGHS for the markers
        model.objective = objective.terms
        return model


def _decimal(text: str, may_be_infinite: bool = False) -> str:
    """Check a number's spelling, and put 1e3 for Fortran's 1D3."""
    plain = text.lower().replace("d", "e")
    if not (_VALUE.fullmatch(plain) or (may_be_infinite and plain.lstrip("+-") in ("inf", "infinity"))):
        raise InputError(f"{shown(text)} is not a number")
    return plain


def _set_limits(row: Constraint, kind: str, side: str, width: str | None) -> None:
    try:
        for end in _SIDES[kind]:
            setattr(row, end, limit(side, end))
        if width is not None:
            signed = number(width)
            size = max(signed, -signed)
            if kind == "L" or (kind == "E" and signed < 0):
                row.lower = number(side) - size
            else:
                row.upper = number(side) + size
    except InputError as error:
        raise row.refusal(f"has a bad limit: {error}") from None


def _products(section: str, matrix: dict[tuple[int, int], Number]) -> list[tuple[int, int, Number]]:
    """Return the terms of x'Qx for QCMATRIX, and else of x'Qx / 2. QUADOBJ and QSECTION hold a triangle."""
    if section == "QCMATRIX":
        return [(i, j, value) for (i, j), value in matrix.items()]
    whole = section == "QMATRIX"
    if whole and any(matrix.get((j, i), 0) != value for (i, j), value in matrix.items()):
        raise InputError(f"{section} must list both triangles, with equal values; for one, call it QUADOBJ")
    return [
        (i, j, simplest(Fraction(value) / 2) if i == j else value)
        for (i, j), value in matrix.items()
        if i <= j or not whole
    ]
