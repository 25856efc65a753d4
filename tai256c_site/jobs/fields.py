"""Columns for what a database has no type for."""

from typing import Any

from django.db import models
from django.db.models.lookups import Contains

_COMPLEMENT = str.maketrans("0123456789", "9876543210")


class BytewiseField(models.TextField):
    """Text that sorts by its bytes, whatever the database's locale."""

    def db_parameters(self, connection: Any) -> dict[str, Any]:
        collation = "C" if connection.vendor == "postgresql" else None
        return super().db_parameters(connection) | {"collation": collation}


class ExactField(BytewiseField):
    """An integer of up to 499 digits. It is stored as text that sorts and compares as the numbers do."""

    def get_prep_value(self, value: int | None) -> str | None:
        if value is None:
            return None
        digits = str(abs(int(value)))
        if int(value) < 0:
            return f"{500 - len(digits):03}{digits.translate(_COMPLEMENT)}"
        return f"{500 + len(digits)}{digits}"

    def from_db_value(self, text: str | None, *_: Any) -> int | None:
        if text is None:
            return None
        return int(text[3:]) if text >= "500" else -int(text[3:].translate(_COMPLEMENT))

    def to_python(self, value: Any) -> int | None:
        return None if value is None else int(value)


class VariablesField(models.TextField):
    """A tuple of variables, stored as ",1,15,16,". `field__has=15` finds the rows that hold one."""

    def get_prep_value(self, value: Any) -> str | None:
        variables = self.to_python(value)
        if variables is None:
            return None
        return f",{','.join(map(str, variables))}," if variables else ""

    def from_db_value(self, text: str | None, *_: Any) -> tuple[int, ...] | None:
        return self.to_python(text)

    def to_python(self, value: Any) -> tuple[int, ...] | None:
        if isinstance(value, str):
            return tuple(map(int, value.split(",")[1:-1]))
        return None if value is None else tuple(value)

    def value_to_string(self, obj: models.Model) -> str | None:
        return self.get_prep_value(self.value_from_object(obj))


class Has(Contains):
    def __init__(self, column: Any, variable: int) -> None:
        super().__init__(column, f",{int(variable)},")


VariablesField.register_lookup(Has, "has")
