"""The one error that means "your input", as opposed to a fault of ours."""


class InputError(ValueError):
    """Bad input. The message names the cause and is fit to show to the person who gave it."""
