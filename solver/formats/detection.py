"""Tell a file's format from its content. If one format fits, it is read; if several do, the user is asked."""

from collections.abc import Iterable

from solver.errors import InputError
from solver.formats.declarations import FORMATS, UNCOUNTED, Format, Look
from solver.formats.foreign import SUFFIXES, WHAT_IS_READ, refuse_foreign
from solver.formats.graphs.edges import EDGE_SUFFIXES
from solver.formats.source import Source
from solver.formats.tables.layout import find_table
from solver.formats.tables.matrix import is_evident_table, names_its_variables
from solver.formats.tables.table import Doubt
from solver.formats.text.cells import is_word

_LOOKS = list(dict.fromkeys(look for format in FORMATS.values() for look in format.looks))
_NOT_FOR_MATRICES = SUFFIXES | dict.fromkeys(
    (*EDGE_SUFFIXES, ".col", ".clq", ".gph", ".stp", ".metis"), "a graph"
)
_NOT_FOR_MATRICES |= dict.fromkeys((".sol", ".sln"), "a solution")
_NOT_FOR_MATRICES |= {
    suffix: f"in the format {name}"
    for name, format in reversed(FORMATS.items())
    for suffix in {format.suffix, *format.claims} - {".txt", ".dat"}
}


def detect(source: Source) -> str:
    """The name of the one format that fits. Else the error asks which is meant, or says why none fits."""
    claimed = next((name for name, format in FORMATS.items() if source.suffix in format.claims), None)
    looks = _signed(source) or [look for look in _LOOKS if not look.signed and look.test(source)]
    if len(looks) > 1 and is_evident_table(source):
        looks = [look for look in looks if look in FORMATS["matrix"].looks]
    elif len(looks) > 1 and names_its_variables(source):
        looks = [look for look in looks if look not in UNCOUNTED]
    formats = {name for look in looks for name in _suggested(look)}
    if formats == {"matrix"} and not looks[0].signed and (named := _NOT_FOR_MATRICES.get(source.suffix)):
        raise InputError(
            f"by its name this is {named}, but it holds only a square of numbers; "
            "if that is the matrix M, give --format matrix"
        )
    if len(formats) == 1:
        return formats.pop()
    if claimed and claimed in formats:
        return claimed
    if looks:
        raise _question(looks)
    try:
        table = find_table(source)
    except InputError as error:
        if isinstance(error, Doubt):
            raise
        if claimed:  # its reader can say best what is wrong with the file
            return claimed
        raise _refusal(source, error) from None
    raise InputError(
        f"this looks like text with a few numbers in it, from line {table.lines[0].row.line}; "
        "if they are a matrix, give --format matrix"
    )


def check_given(source: Source, format: Format) -> None:
    """Refuse a format that the file's own marker contradicts, since it would read another problem."""
    for look in _signed(source):
        if look not in (*format.looks, *format.on_request):
            raise InputError(
                f"this is {look.words}, so its format is {_listed(_suggested(look))}, not {format.name}"
            )


def _suggested(look: Look) -> list[str]:
    return [name for name, format in FORMATS.items() if look in format.looks]


def _signed(source: Source) -> list[Look]:
    """The layout that the file names, if any. A file that names a format that we do not read is refused."""
    for look in _LOOKS:
        if look.signed and look.test(source):
            return [look]
    refuse_foreign(source)
    return []


def _listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last


def _question(looks: list[Look]) -> InputError:
    choices, named, offered = [], [], dict[str, None]()
    looks = sorted(looks, key=lambda look: -len(_suggested(look)))
    for look in looks:
        if new := [name for name in _suggested(look) if name not in offered]:
            choices.append(_listed(new))
            named.append(look.words)
            offered |= dict.fromkeys(new)
    flags = "; ".join(f"--format {name} {FORMATS[name].meaning}" for name in offered)
    words = _listed(named)
    return InputError(
        f"this is {words}, and may mean several problems; give its format: {', or '.join(choices)} ({flags})"
    )


def _refusal(source: Source, as_table: InputError) -> InputError:
    head = source.table_head
    ending = [row for row in head if not all(map(is_word, row.filled[-2:]))]
    numeric = [row for row in ending if 2 * sum(map(is_word, row.filled[1:9])) <= len(row.filled[1:9])]
    if 2 * len(numeric) < len(head) or not numeric:
        return InputError(
            f"this looks like text, such as notes, a log or a program, and not like a problem. {WHAT_IS_READ}"
        )
    return InputError(f"this looks like a table of numbers, but it is no matrix: {as_table}. {WHAT_IS_READ}")
