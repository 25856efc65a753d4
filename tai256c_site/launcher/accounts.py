"""`tai256c account`: make or change an account. Call once Django is set up."""

from collections.abc import Callable

from django.contrib.auth import get_user_model
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from solver.errors import InputError
from tai256c_site.access.models import Token


def save(
    name: str, password: Callable[[], str], *, token: bool, staff: bool | None, active: bool | None
) -> str:
    """Make or change an account, and return its new token or a sentence on what was done.

    It asks for a password if nothing else is to be done.
    """
    users = get_user_model()
    user = users.objects.filter(username=name).first()
    if user is None and active is not None:
        raise InputError(f"there is no account {name!r}")
    done = f"The account {name} is {'changed' if user else 'made'}."
    try:
        users._meta.get_field("username").clean(name, None)
        if not token and (user is None or (staff is None and active is None)):
            user, chosen = user or users(username=name), password()
            validate_password(chosen, user)
            user.set_password(chosen)
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from None
    user = user or users.objects.create_user(name)
    user.is_staff = user.is_staff if staff is None else staff
    user.is_active = user.is_active if active is None else active
    user.save()
    return Token.issue(user) if token else done
