"""The summary as a LaTeX table that needs no package."""

import re
import unicodedata

from tai256c_site.jobs.display.numbers import value_text
from tai256c_site.jobs.models import Job
from tai256c_site.reports import claims
from tai256c_site.reports.text import JOINERS, one_line

SPECIALS = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "-": "-{}",  # no dashes from two or three in a row
    **{
        letter: f"\\{name}{{}}"
        for letter, name in zip("ßøØłŁæÆ", ["ss", "o", "O", "l", "L", "ae", "AE"], strict=True)
    },
}
ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def table(job: Job) -> str:
    problem, options = job.context.problem, job.context.options
    count = job.problem.cardinality
    asked = {
        "Job": escape(job.name),
        "Instance": escape(job.problem.name),
        "Sense": "minimise" if problem.sense == "min" else "maximise",
        "Spins" if problem.spins else "Variables": value_text(job.problem.variables),
        **({} if problem.encoding else {"Cardinality": "none" if count is None else value_text(count)}),
        **({"Constraints": problem.subject_to} if problem.has_rows else {}),
        "Reading": escape(problem.reading),
        "Method": claims.method_words(job),
        "Target": "none" if options.target is None else _numbers(value_text(options.target)),
    }
    found = {"Status": claims.status_words(job)} | claims.totals(job)
    top = [r"\centering", rf"\caption{{{_numbers(claims.headline(job))}}}", rf"\label{{tab:job{job.pk}}}"]
    head = [rf"{label} & {cell} \\" for label, cell in asked.items()]
    body = [rf"{label} & {_numbers(cell)} \\" for label, cell in found.items()]
    return floating(top, r"lp{0.5\linewidth}", head, body)


def floating(top: list[str], layout: str, head: list[str], body: list[str]) -> str:
    """A table float. `top` has its caption, and `head` and `body` are rows, with a rule between them."""
    tabular = [rf"\begin{{tabular}}{{{layout}}}", r"\hline", *head, r"\hline", *body, r"\hline"]
    return "\n".join([r"\begin{table}[htbp]", *top, *tabular, r"\end{tabular}", r"\end{table}", ""])


def escape(name: str) -> str:
    """Turn a name into ASCII that any engine prints. What the standard fonts lack becomes its code point."""
    return "".join(map(_character, unicodedata.normalize("NFC", one_line(name))))


def _character(character: str) -> str:
    if character in SPECIALS or character.isascii():
        return SPECIALS.get(character, character)
    if character in JOINERS or character.isspace():
        return {"\u00a0": "~"}.get(character, " ") if character.isspace() else ""
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in ACCENTS:
        return f"\\{ACCENTS[marks[0]]}{{{letter}}}"
    return f"(U+{ord(character):04X})"


def _numbers(words: str) -> str:
    """Escape a text of our own, in which only the per cent and minus signs need it."""
    return re.sub(r"-(?=\d)", "$-$", words.replace("%", r"\%"))
