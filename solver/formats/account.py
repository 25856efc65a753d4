"""The parts of a file that were not read as data, and the one step that judges them.

A reader uses a line, takes it as a comment by its format's rules, or sets it aside. Text that was set aside
and would change the problem, such as `maximize` above a matrix, is asked about. The same words in a comment
get a note, since writing a comment is how the user answers that question.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from solver.errors import InputError
from solver.formats.text.rows import shown
from solver.model.problem import Problem

_KEPT = 200  # comments of each sort, harmless and doubtful; a file may have millions
_NOTED = 5
_JUDGED = 300  # characters at each end of a line
_NUMBER = r"[-+]?\d[\d.,]*(?:e[-+]?\d+)?"
_THEN_NUMBER = rf"[^\d\n]{{0,25}}?({_NUMBER})"
_SENSE = re.compile(
    r"(max|min)imi[sze]|(?:^\W*|(?:sense|objective|goal|direction|type)\W+)(max|min)(?:imum)?"
    r"(?:\W*$|\W+(?:x|f|z|obj\w*|sum|problem|qubo)\b|\W*cut)"
    r"|\b(max)(?:imum|imal\w*)?\b"  # min alone is often minutes
)
_CODED_SENSE = re.compile(r"\b(?:obj)?sense\W+\d")
_FACTOR = re.compile(
    rf"(?:scal(?:e|ing)|factor|multipl|divid|units? of){_THEN_NUMBER}"
    rf"|\btimes\W*(?!(?:19|20)\d\d\b)({_NUMBER})"
    rf"|(?<![\w.])(?<!\d )[x×*/] ?(10+\b|1e[-+]?\d+)|(?<![\w.])({_NUMBER}) ?[*×]\W*$|\b10 ?(?:\^|\*\*)|\B'000"
    r"|\b(?:hundreds|thousands|millions|billions|per ?cent|negated|doubled|halved)\b"
    r"|= ?-\W*$|^\W*[a-z] ?[*/] ?(\d[\d.]*)\W*$"
)
_OFFSET = re.compile(
    rf"(?:offset|\bconst(?:ant)?\b|\bshift|intercept){_THEN_NUMBER}|^\W*[-+] ({_NUMBER})\W*$"
)
_CARDINALITY = re.compile(
    rf"(?:cardinality|\b(?:choose|select|pick|exactly)\b|\bsum\b[^=<>]{{0,20}}=){_THEN_NUMBER}"
    rf"|\b[km][\s,;]*[=:,][\s,;]*({_NUMBER})"
)
_CONSTRAINT = re.compile(
    rf"\b(?:at most|at least|up to|budget|capacity){_THEN_NUMBER}|[<>]=|[≤≥]|subject to|\bs\.t\."
)
_SIZE = re.compile(
    r"\b(?:n|size|dim|dimension|variables|nodes|vertices|rows)[\s,;]*[=:,][\s,;]*(\d+)\b"
    r"|(?<![\w.:=])(?<![:=] )(\d+) (?:variables|nodes|vertices)\b"
)
_EDGES = re.compile(r"\bedges[\s,;]*[=:,][\s,;]*(\d+)\b|(?<![\w.:=])(?<![:=] )(\d+) edges\b(?!\W*[=:])")
_SPINS = re.compile(r"\b(?:ising|spins?)\b")
_TOTAL = re.compile(r"^\W*(?:grand )?(?:totals?|sum)\b.*\d")
_ANY = re.compile(
    "|".join(
        p.pattern
        for p in (_SENSE, _CODED_SENSE, _FACTOR, _OFFSET, _CARDINALITY, _CONSTRAINT, _SIZE, _EDGES, _SPINS)
    )
)
_COMMENT_IT = "begin the line with # if it is only a remark"


@dataclass
class Account:
    """Each dict goes from a line's number to its text. `columns` are the places of cells set aside."""

    comments: dict[int, str] = field(default_factory=dict)
    aside: dict[int, str] = field(default_factory=dict)
    columns: set[int] = field(default_factory=set)
    column_lines: range = range(0)
    _doubtful: dict[int, str] = field(default_factory=dict)
    _to_judge: dict[int, str] = field(default_factory=dict)
    _used: set[int] = field(default_factory=set)

    def comment(self, line: int, text: str, like_data: bool = False) -> None:
        """`like_data` says that the comment has the shape of the file's rows."""
        if line in self._used:
            return
        if len(self._doubtful) < _KEPT and (like_data or _ANY.search(_plain(text))):
            self._doubtful[line] = "has the shape of a row of data" if like_data else ""
        if len(self.comments) < _KEPT or line in self._doubtful:
            self.comments[line] = text

    def use(self, line: int) -> None:
        """The line looks like a comment, but the reader has taken its meaning."""
        self._used.add(line)
        self.comments.pop(line, None)
        self._doubtful.pop(line, None)

    def set_aside(self, line: int, text: str, explained: bool = False) -> None:
        """If `explained`, the reader knows what the line is, and it is not judged."""
        self.aside[line] = text
        if not explained:
            self._to_judge[line] = text

    def judge_too(self, line: int, text: str) -> None:
        """Text within a line that was used, such as the corner of a table."""
        self._to_judge[line] = text

    def set_columns_aside(self, places: Iterable[int], lines: range) -> None:
        self.columns.update(places)
        self.column_lines = lines

    def chief_comments(self, most: int) -> list[int]:
        """The lines of some comments. Those that may matter come first."""
        return list(dict.fromkeys([*self._doubtful, *self.comments]))[:most]

    def judge(self, problem: Problem) -> list[str]:
        """Ask about text that was set aside and disagrees with the problem; give notes on such comments."""
        for line, text in sorted(self._to_judge.items()):
            for statement, remedy in _disagreements(text, problem):
                raise InputError(f"line {line}: {shown(text)} {statement}; {remedy}, or {_COMMENT_IT}")
        found = [
            (line, statement)
            for line, shape in sorted(self._doubtful.items())
            if (statement := shape or next(_disagreements(self.comments[line], problem), [""])[0])
        ]
        notes = [
            f"Line {line} ({shown(self.comments[line])}) {statement}, but is a comment, and was not applied."
            for line, statement in found[:_NOTED]
        ]
        return notes + [f"So were {line_list([line for line, _ in found[_NOTED:]])}."] * (len(found) > _NOTED)


def line_list(lines: list[int]) -> str:
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:20]))}{' and more' * (len(lines) > 20)}"


def _plain(text: str) -> str:
    return (text if len(text) <= 2 * _JUDGED else f"{text[:_JUDGED]} {text[-_JUDGED:]}").lower()


def _limits_on_count(problem: Problem) -> list[int]:
    rows = problem.constraints
    return np.abs(rows.sides[rows.lengths == problem.size]).tolist()


def _disagreements(text: str, problem: Problem) -> Iterator[tuple[str, str]]:
    """What the text states that does not hold for the problem as it was read, and what to do about it."""
    text = _plain(text)

    def states(pattern: re.Pattern[str], *agreeing: object) -> bool:
        found = ("".join(match.groups("")).rstrip(".,") for match in pattern.finditer(text))
        return any(re.sub(r"\.0*$", "", value) not in map(str, agreeing) for value in found)

    is_model = problem.origin.format in ("lp", "mps", "qplib", "biqcrunch")
    if states(_SENSE, problem.sense):
        to_maximise = problem.sense == "min"
        yield (
            f"says to {'max' if to_maximise else 'min'}imise",
            "give --maximize" if to_maximise else "check the sense",
        )
    if states(_CODED_SENSE) and not is_model:
        yield "may state the sense", "delete it, and give --maximize if that is meant"
    if states(_FACTOR, 1):
        yield "may state a factor", "multiply the entries by it and delete the line"
    if states(_OFFSET, 0, problem.constant):
        yield "may state a constant", "write the problem as an LP file, which holds one"
    if states(
        _CARDINALITY, *(_limits_on_count(problem) if _CONSTRAINT.search(text) else [problem.cardinality])
    ):
        yield "may state how many variables are 1", "give that as --cardinality"
    if not is_model and states(_CONSTRAINT, *_limits_on_count(problem)):
        yield "may state a constraint", "give --at-most or --at-least, or write the problem as an LP file"
    # A QAP's size counts facilities, and a model's counts helper variables too.
    if states(_SIZE, problem.size) and not is_model and problem.origin.format != "qaplib":
        yield f"states another size than the {problem.size:,} found", "check that the file is whole"
    if (
        problem.graph
        and _EDGES.search(text)
        and states(_EDGES, np.count_nonzero(np.triu(problem.weights, 1)))
    ):
        yield "states another number of edges than was found", "check that the file is whole"
    if states(_SPINS) and not (problem.spins or problem.graph):
        yield "speaks of spins, where bits were read", "list the entries `i j value` for the format ising"
    if states(_TOTAL):
        yield "is a row of totals", "delete it"
    cells = re.findall(r"[^\s,;|=:\[\](){}]+", text)
    numbers = sum(bool(re.fullmatch(_NUMBER, cell)) for cell in cells)
    if numbers >= 2 and numbers > len(cells) - numbers:
        yield "holds numbers that belong to no row", "put them into the table"
