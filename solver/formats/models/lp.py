"""CPLEX's LP format, read exactly, with the habits of Gurobi, SCIP, HiGHS, Pyomo, PuLP, docplex and dimod."""

import re
from fractions import Fraction
from typing import Literal

from solver.errors import InputError
from solver.formats.models.building import UNSUPPORTED, NamedModel, limit, number, problem_of, switching_value
from solver.formats.source import Source
from solver.formats.text.cells import Row, shown
from solver.model.numbers import DECIMAL, simplest
from solver.model.origin import Origin
from solver.model.problem import Problem
from solver.model.stated import ONE, Constraint, ParsedModel, Term

_ORIGIN = Origin("lp", "an LP file", "each product counts as written, so half within [ ] / 2")
_LETTERS = r"[^-+*^<>=:\[\]\\\s]*+"
_NAME = rf"[^-+*^<>=:\[\]\\/\s\d.]{_LETTERS}(?:\[[^*^<>=:\[\]\s]++\]{_LETTERS})*+"  # Gurobi has x[0,1]
_VALUE = rf"[-+]?\s*+(?:{DECIMAL}|(?i:inf(?:inity)?)\b)"
_RELATION = r"<=|=<|>=|=>|==|[<>=]"
_SENSE = r"(min|max)(?:imi[sz]e|imum)?"
_SECTIONS = {
    "constraints": r"subject[ \t]+to:?|such[ \t]+that:?|s\.t\.:?|st\.?"
    r"|lazy[ \t]+constraints(?:[ \t]+\d(?=[ \t]*\n))?",
    "cuts": r"user[ \t]+cuts",
    "unsupported": r"general[ \t]+constr\w*|gen[ \t]*cons|sos2|pwl(?:obj)?|scenario",
    "sets": r"sos1?",
    "bounds": r"bounds?",
    "binary": r"bin(?:ary|aries)?",
    "integer": r"gen(?:erals?)?|integers?",
    "semi": r"semi-continuous|semis?",
    "end": r"end",
}
# A section's word begins a line. Before an operator, a short one is a variable's name.
_SECTION = re.compile(
    r"^[ \t]*+(?:" + "|".join(f"(?P<{name}>{words})" for name, words in _SECTIONS.items()) + r")(?!\S)"
    r"(?:(?<=\sto|hat|\.t\.|nts)|(?![ \t]*+(?:[-+*^:<>=]|free\b)))",
    re.IGNORECASE | re.MULTILINE,
)
_TERM = re.compile(
    rf"([-+\s]*+)(?:(\[)|(?:({DECIMAL})(?:\s*+\*(?=\s*+{_NAME}))?)?+\s*+"
    rf"(?:({_NAME})(?!\s*+:)(?:\s*+(?:(\^\s*+2(?![\d.]))|\*\s*+({_NAME})))?)?)"
)
_CLOSING = re.compile(r"\s*+\](\s*+/\s*+2(?![\d.]))?")
_LABEL = re.compile(r"\s*+([^\s:]++)[ \t]*+:")
_LEFT_LIMIT = re.compile(rf"\s*+({_VALUE})\s*+({_RELATION})")
_RIGHT_LIMIT = re.compile(rf"\s*+({_RELATION})\s*+({_VALUE})")
_ROW_END = re.compile(r"[ \t]*+(?:\n|$|(?<=\s)[^\s:]++[ \t]*+:)")
_BOUNDED = re.compile(rf"\s*+({_NAME})([ \t]++(?i:free)(?!\S))?")
_CONDITION = re.compile(rf"\s*+({_NAME})\s*+==?\s*+({DECIMAL})\s*+(->|<->?)(?![\d.])")
_SET = re.compile(r"\s*+(?:([^\s:]++)[ \t]*+:(?!:)\s*+)?([sS][12])\s*+::")
_MEMBER = re.compile(rf"\s*+({_NAME})\s*+:\s*+[-+]?{DECIMAL}(?![^\s,]),?")
_GLPK_CONSTANT = re.compile(rf"\\\* constant term = ([-+]?{DECIMAL}) \*\\\s*")
_WORD = re.compile(r"\S+")
_TO_FRONT = {"<": ">", ">": "<", "=": "="}


def is_lp(source: Source) -> bool:
    """Tell whether the first word is the sense, and a section follows."""
    start = re.match(rb"(?:\s|\\.*)*+%b\s" % _SENSE.encode(), source.text, re.IGNORECASE)
    sections = "|".join(_SECTIONS.values()).encode()
    return bool(start and re.search(rb"(?im)^[ \t]*+(?:%b)[ \t]*+(?:\\.*)?$" % sections, source.text))


def read_lp(source: Source) -> Problem:
    return problem_of(source, _Parser(source).parse(), _ORIGIN)


class _Parser:
    """Walks through the text once. `at` is the place reached, and `end` the end of the present section."""

    def __init__(self, source: Source) -> None:
        self.source, self.names = source, NamedModel()
        self.text, self.at, self.end = source.text.decode(), 0, 0
        self._counted = 0, 1  # a place, and the number of its line
        self._constants: list[Term] = []
        self.text = re.sub(r"\\.*", self._without_comment, self.text)
        self._counted = 0, 1
        self._declared: dict[int, None] = {}
        self._kind = ""  # of the present section

    def parse(self) -> ParsedModel:
        try:
            self._sections()
        except InputError as error:
            raise InputError(f"line {self._line(self._next_word())}: {error}") from None
        model = self.names.model
        model.objective += self._constants
        # The section Binary gives the order, since the objective skips variables that cost nothing.
        model.order = list(self._declared | dict.fromkeys(range(len(model.variables))))
        return model

    def _sections(self) -> None:
        self.end = len(self.text)
        if not (sense := self._take(re.compile(rf"\s*+{_SENSE}(?!\S)", re.IGNORECASE))):
            raise InputError("an LP file begins with Minimize or Maximize")
        self.names.model.sense, kind = sense[1].lower(), "objective"
        while kind != "end":
            following = _SECTION.search(self.text, self.at)
            self.end = following.start() if following else len(self.text)
            self._section(kind)
            if not following:
                raise InputError("expected End before the end of file; it may be cut off")
            self.at, self.end, kind = following.start(), len(self.text), str(following.lastgroup)
            if kind == "unsupported" and not _SECTION.match(self.text, self._line_start(following.end())):
                raise InputError(f"the section {shown(following[kind])} {UNSUPPORTED}")
            self.at = following.end()
        if self._more():
            raise self._expected("nothing after End")

    def _section(self, kind: str) -> None:
        self._kind = kind
        if kind == "objective":
            if self._take(re.compile(r"\s*+multi-objectives?", re.IGNORECASE)):
                raise InputError("the model has several objectives; only one is supported")
            self._take(_LABEL)
            self.names.model.objective = self._expression()
            if self._more():
                raise self._expected("+ or - and a term, with products within [ ]")
        while self._more():
            if kind == "constraints":
                self.names.add(self._constraint())
            elif kind == "cuts":
                cut = self._constraint()
                self.source.skip(
                    Row(cut.line, [cut.name]), "a user cut, which by its rules removes no solution"
                )
            elif kind == "sets":
                self._set()
            elif kind == "bounds":
                self._bound()
            else:
                self._declare(kind)

    def _expression(self, within_brackets: bool = False) -> list[Term]:
        terms: list[Term] = []
        text, end, names, started = self.text, self.end, self.names, False
        while match := _TERM.match(text, self.at, end):
            signs, opening, digits, name, squared, other = match.groups()
            if not (opening or digits or name) or (started and "+" not in signs and "-" not in signs):
                break
            if bool(squared or other) != within_brackets:
                break
            value = (number(digits) if digits else 1) * (-1) ** signs.count("-")
            self.at, started = match.end(), True
            if opening:
                terms += self._bracket(value)
            elif within_brackets:
                terms.append((names[name], names[other or name], value))
            else:
                terms.append((names[name] if name else ONE, ONE, value))
        return terms

    def _bracket(self, sign: int | Fraction) -> list[Term]:
        terms = self._expression(within_brackets=True)
        if not (closing := self._take(_CLOSING)):
            raise self._expected("+ or - and a product of two variables, or ]")
        if self._kind == "objective" and not closing[1]:
            raise InputError(
                "solvers differ on whether to halve products in an objective's [ ] with no / 2 after it; "
                "write [ ] / 2, with the coefficients doubled if they are meant in full"
            )
        if sign == 1 and not closing[1]:
            return terms
        below = sign * 2 if closing[1] else sign
        return [(i, j, v // below if v % below == 0 else simplest(Fraction(v) / below)) for i, j, v in terms]

    def _constraint(self) -> Constraint:
        line = self._line(self._next_word())
        label = self._take(_LABEL)
        row = Constraint(label[1] if label else str(len(self.names.model.constraints) + 1), [], line=line)
        if condition := self._take(_CONDITION):
            if condition[3] != "->":
                raise InputError(
                    f"the indicator constraint {shown(row.name)} has {condition[3]}; only -> is supported"
                )
            row.condition = self.names[condition[1]], switching_value(condition[2])
        start, left = self.at, self._take(_LEFT_LIMIT)
        if left and re.compile(rf"\s*+{_VALUE}[ \t]*+(?:\n|$)").match(self.text, self.at, self.end):
            self.at, left = start, None  # as in 0 >= 0, which is a row without variables
        row.terms = self._expression()
        if not (right := self._take(_RIGHT_LIMIT)):
            raise self._expected("+ or - and a term, or <=, >= or = and a number")
        if self.text.startswith("->", self._next_word()):
            raise InputError(f"the indicator constraint {shown(row.name)} must begin as in z = 1 ->")
        if any(i == ONE and value for i, _, value in row.terms):
            raise InputError(
                "a constant on the left-hand side is read in different ways; move it to the right"
            )
        if not _ROW_END.match(self.text, self.at, self.end):
            raise self._expected("the end of the line after the right-hand side")
        for side, value in self._limits(left, right):
            setattr(row, side, limit(value, side))
        return row

    def _set(self) -> None:
        """The weights only order a set's members, which does not matter in an SOS1."""
        line = self._line(self._next_word())
        if not (heading := self._take(_SET)):
            raise self._expected("a set such as s1: S1:: x:1 y:2")
        row = self.names.add_set(heading[2], heading[1], line)
        while member := self._take(_MEMBER):
            row.add_member(self.names[member[1]])

    def _bound(self) -> None:
        start, left = self.at, self._take(_LEFT_LIMIT)
        variable = self._take(_BOUNDED)
        right = self._take(_RIGHT_LIMIT)
        if not variable or bool(left or right) == bool(variable[2]):
            self.at = start
            raise self._expected("a bound such as 0 <= x <= 1")
        after, self.at = self.at, start
        for side, value in self._limits(left, right) or [("lower", "-inf"), ("upper", "inf")]:
            self.names.bound(variable[1], side, limit(value, side), self._line(variable.start(1)))
        self.at = after

    def _limits(
        self, left: re.Match[str] | None, right: re.Match[str] | None
    ) -> list[tuple[Literal["lower", "upper"], str]]:
        """Return the limits in `value relation` before an expression, and in `relation value` after it."""
        stated = [(_TO_FRONT[left[2].strip("=") or "="], left[1])] if left else []
        stated += [(right[1].strip("=") or "=", right[2])] if right else []
        if len(stated) == 2 and {relation for relation, _ in stated} != {"<", ">"}:
            raise InputError("two limits must be a lower and an upper one, as in 1 <= x + y <= 2")
        sides: dict[str, list[Literal["lower", "upper"]]] = {
            ">": ["lower"],
            "<": ["upper"],
            "=": ["lower", "upper"],
        }
        return [(side, "".join(value.split())) for relation, value in stated for side in sides[relation]]

    def _declare(self, kind: str) -> None:
        word = _WORD.search(self.text, self.at, self.end)
        if not word or not re.fullmatch(_NAME, word[0]):
            raise self._expected("a variable's name")
        variable, self.at = self.names.variable(word[0]), word.end()
        if kind == "semi" or variable.kind == "semi-continuous":
            variable.kind = "semi-continuous"
        elif variable.kind != "binary":
            variable.kind = "binary" if kind == "binary" else "integer"
        if kind == "binary" or self._declared:
            self._declared[self.names[word[0]]] = None

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self.text, self.at, self.end):
            self.at = match.end()
        return match

    def _next_word(self) -> int:
        word = re.compile(r"\S").search(self.text, self.at, self.end)
        return word.start() if word else self.at

    def _more(self) -> bool:
        return bool(re.compile(r"\S").search(self.text, self.at, self.end))

    def _line_start(self, at: int) -> int:
        """Return where the line of the next word begins."""
        word = _WORD.search(self.text, at)
        return max(at, self.text.rfind("\n", at, word.start()) + 1) if word else at

    def _expected(self, what: str) -> InputError:
        found = self.text[self._next_word() : self.end][:80].partition("\n")[0]
        if name := re.match(rf"(?!{DECIMAL}(?![^\W\d]))\d\w*", found):
            return InputError(
                f"{shown(name[0])} begins with a digit, which a name in an LP file cannot; "
                "rename it, or write the model as MPS"
            )
        cause = f"expected {what}, but found {shown(found) if self._more() else 'no more'}"
        # A stray word on a line of its own passes as a variable, and the fault shows only on the next line.
        before = self.text[max(self.at - 80, 0) : self.at].rstrip()
        line = self._line(max(self.at - 80, 0) + len(before))
        if before and line < self._line(self._next_word()):
            cause += f" after {shown(before.split()[-1])} on line {line}"
        return InputError(cause)

    def _line(self, at: int) -> int:
        """Return a place's line. Places are mostly asked for in order, so counting goes on from the last."""
        start, line = self._counted if at >= self._counted[0] else (0, 1)
        self._counted = at, line + self.text.count("\n", start, at)
        return self._counted[1]

    def _without_comment(self, comment: re.Match[str]) -> str:
        """Take a comment out. GLPK keeps the objective's constant in one, which is applied."""
        line = self._line(comment.start())
        if constant := _GLPK_CONSTANT.fullmatch(comment[0]):
            self._constants.append((ONE, ONE, number(constant[1])))
            self.source.notes.append(f"GLPK's constant term on line {line}, {constant[1]}, was applied.")
        else:
            self.source.account.comment(line, comment[0])
        return ""
