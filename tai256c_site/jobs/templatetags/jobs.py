"""Filters for numbers, names and the readers' notes, and a tag for the fields that add constraints."""

from typing import Any

from django import template

from solver.formats.loading import LOADING, Keyword
from solver.model.restrictions import RESTRICTING
from tai256c_site.jobs.display import flags, numbers
from tai256c_site.jobs.display.list_standing import list_goal
from tai256c_site.jobs.display.standing import Standing

register = template.Library()
register.filter("gap", numbers.gap_text)
register.filter("duration", numbers.duration_text)
register.filter("exact", lambda text: numbers.value_text(text) if text else "–")
register.filter("unflagged", flags.unflagged)
register.filter("statement", lambda verdict: Standing.of(verdict).statement)
register.filter("list_statement", lambda verdict: Standing.of(verdict).list_statement)
register.filter("list_goal", list_goal)
register.filter("spaced", lambda name: name.replace("_", " "))


@register.simple_tag
def restriction_fields(values: Any) -> list[tuple[str, Keyword, str]]:
    return [(name, LOADING[name], (values or {}).get(name, "")) for name in RESTRICTING]


@register.simple_tag
def pair_fields(values: Any) -> list[tuple[str, flags.FieldWords, str]]:
    return [(name, words, (values or {}).get(name, "")) for name, words in flags.PAIR_FIELDS.items()]
