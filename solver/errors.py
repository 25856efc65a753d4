"""The error for bad input, as opposed to a fault in the program."""


class InputError(ValueError):
    """Bad input. The message names the cause, and is fit to show to the person who gave it.

    `field` names the option or form field that is at fault, where it is a single one.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class Interrupted(Exception):
    """The search was stopped within a long step."""
