"""Who may do what.

The middleware has already turned away whoever may not view the site, and lets visitors do no more than
read and use the lessons. So a view checks only `require_launch` before it makes something, and
`require_change` before it changes something that has an `owner`.
"""

from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest

from tai256c_site.environment import VERSION


class Refusal(Exception):
    """A request that is turned down. Pages and the API answer with the message and the HTTP status."""

    def __init__(self, message: str, status: int = 403) -> None:
        super().__init__(message)
        self.status = status


def owner_of(request: HttpRequest) -> Any:
    """Return the owner of a new job or problem, or None where there are no accounts."""
    return request.user if request.user.is_authenticated else None


def may_view(user: Any) -> bool:
    return may_launch(user) or settings.VISITORS


def may_launch(user: Any) -> bool:
    return not settings.ACCOUNTS or user.is_authenticated


def may_change(user: Any, owned: Any) -> bool:
    return not settings.ACCOUNTS or (user.is_authenticated and (user.is_staff or owned.owner_id == user.pk))


def require_launch(request: HttpRequest) -> None:
    if not may_launch(request.user):
        raise Refusal("Sign in, or send an API token, to do this.", 401)


def require_change(request: HttpRequest, owned: Any) -> None:
    require_launch(request)
    if not may_change(request.user, owned):
        raise Refusal("Only its owner may change this.")


def is_own_origin(origin: str, host: str) -> bool:
    """Whether an Origin header names the site that the Host header names, port included."""
    try:
        return urlsplit(origin).netloc.lower() == host.lower()
    except ValueError:
        return False


def template_context(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    return {"accounts": settings.ACCOUNTS, "may_launch": bool(user) and may_launch(user), "version": VERSION}
