"""How an option is declared on a dataclass's field, and the kinds of value that it can take.

Flags, form fields, the API's checks, studies and the reproduction command are all made from `declared(...)`.
"""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from fractions import Fraction
from typing import Any

from solver.errors import InputError
from solver.model.numbers import decimal_text, exact, typed
from solver.model.solution import MOST_CLASSES

SWITCH_WORDS = {"on": True, "true": True, "off": False, "false": False}


@dataclass(frozen=True)
class Option:
    """All that is said about an option.

    `takes` is its range: a dict of choices with their words, or a function such as `switch` or `positive`
    that returns the checked value from what was given and a name for it in messages. `group` is its heading
    in forms and in `--help`; the main options have none. `presets` has its value under each method, if the
    method decides it. `unset` is the word for None, and `shown` gives those for a number. `metavar` stands
    for the value in `--help`. Without `estimate_flag`, the `estimate` command has no flag for it.
    """

    label: str
    meaning: str
    takes: Callable[[Any, str], Any] | dict[str, str]
    group: str = ""
    default: Any = None
    presets: Mapping[str, Any] = field(default_factory=dict)
    unset: str = "none"
    shown: Callable[[Any], str] = lambda number: decimal_text(exact(number), grouped=True)
    metavar: str = "N"
    estimate_flag: bool = True

    @property
    def choices(self) -> dict[str, str]:
        return self.takes if isinstance(self.takes, dict) else {}

    @property
    def is_switch(self) -> bool:
        return self.takes is switch

    def checked(self, name: str, given: Any) -> Any:
        """The value as it is stored. Raises an InputError whose field is `name`."""
        what = ("the option " + name) if self.is_switch else "the " + name.replace("_", " ")
        try:
            if not isinstance(self.takes, dict):
                return self.takes(given, what)
            if given not in list(self.takes):
                raise InputError(f"{what} must be {' or '.join(self.takes)}, not {given!r:.60}")
        except InputError as error:
            raise InputError(str(error), name) from None
        return given

    def from_text(self, given: Any) -> Any:
        """What a form or a flag gave, with a switch's word as True or False. `checked` reads numbers."""
        return SWITCH_WORDS.get(given.lower(), given) if self.is_switch and isinstance(given, str) else given

    def words(self, value: Any) -> str:
        if value is None:
            return self.unset
        if self.is_switch:
            return "on" if value else "off"
        return self.choices[value] if self.choices else self.shown(value)


def option(label: str, meaning: str, takes: Any, group: str = "", **more: Any) -> Any:
    """A dataclass field that carries an `Option`. Without a `default` it is a required field."""
    declaration = Option(label, meaning, takes, group, **more)
    return field(default=more.get("default", MISSING), metadata={"option": declaration})


def declared(record: Any) -> dict[str, Option]:
    return {part.name: part.metadata["option"] for part in fields(record)}


def checked(options: Mapping[str, Option], given: Mapping[str, Any]) -> dict[str, Any]:
    """The checked values of those of the options that are given. None and "" mean "not given"."""
    return {
        name: options[name].checked(name, value)
        for name, value in given.items()
        if name in options and is_given(value)
    }


def is_given(value: Any) -> bool:
    return bool(value) if isinstance(value, str) else value is not None


def switch(given: Any, what: str) -> bool:
    if not isinstance(given, bool):
        raise InputError(f"{what} must be true or false, not {given!r:.60}")
    return given


def whole_number(given: Any, what: str, least: int = 1) -> int:
    number = typed(given, what)
    if number.denominator != 1 or not least <= number < 2**63:
        raise InputError(f"{what} must be a whole number from {least} to 2^63 - 1, not {given}")
    return int(number)


def positive(given: Any, what: str) -> float:
    number = typed(given, what)
    if number <= 0:
        raise InputError(f"{what} must be positive, not {given}")
    return float(number)


def not_negative(given: Any, what: str) -> Fraction:
    if (number := typed(given, what)) < 0:
        raise InputError(f"{what} must not be negative, but is {given}")
    return number


def class_count(given: Any, what: str) -> int:
    if (count := whole_number(given, what)) > MOST_CLASSES:
        raise InputError(f"{what} must be at most {MOST_CLASSES:,} classes, not {given}")
    return count


def share(given: Any, what: str) -> float:
    """A number from 0 to below 1, which may be given in percent."""
    percent = isinstance(given, str) and given.strip().endswith("%")
    number = typed(given.strip()[:-1], what) / 100 if percent else typed(given, what)
    if not 0 <= float(number) < 1:
        raise InputError(f"{what} must be at least 0 and below 1, as in 0.01 or 1%, not {given}")
    return float(number)


def variable_set(given: Any, what: str) -> tuple[int, ...]:
    if not isinstance(given, list | tuple):
        raise InputError(f"{what} must be a list of the variables at 1")
    ones = tuple(sorted(whole_number(variable, f"each variable of {what}") for variable in given))
    if len(set(ones)) < len(ones):
        raise InputError(f"{what} must not repeat a variable")
    return ones
