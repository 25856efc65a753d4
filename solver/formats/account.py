"""The parts of a file that were not read as data. They are quoted in notes, and never interpreted."""

from dataclasses import dataclass, field

from solver.formats.text.cells import shown

QUOTED = 3  # lines of each kind
_KEPT = 200  # comments; a file may have millions


@dataclass
class Account:
    """Each dict goes from a line's number to its text.

    `markers` are the lines that look like comments but belong to the format. `columns` are the places of the
    cells that were set aside in the `column_lines`.
    """

    comments: dict[int, str] = field(default_factory=dict)
    aside: dict[int, str] = field(default_factory=dict)
    markers: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    column_lines: range = range(0)

    def comment(self, line: int, text: str) -> None:
        if len(self.comments) < _KEPT and line not in self.markers:
            self.comments[line] = text.strip()

    def mark(self, line: int) -> None:
        """Record that the line is one of the format's markers, and no comment."""
        self.markers.add(line)
        self.comments.pop(line, None)

    def notes_on_comments(self) -> tuple[str, ...]:
        numbers = sorted(self.comments)
        quoted = ", ".join(f"line {line} ({shown(self.comments[line])})" for line in numbers[:QUOTED])
        more = f", and {line_list(numbers[QUOTED:])}" if numbers[QUOTED:] else ""
        return (f"Comments were set aside: {quoted}{more}.",) if numbers else ()


def line_list(lines: list[int]) -> str:
    listed = f"{'lines' if lines[1:] else 'line'} {', '.join(map(str, lines[:10]))}"
    return f"{listed} and more" if lines[10:] else listed
