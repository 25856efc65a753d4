"""API tokens. Only their hashes are stored."""

import hashlib
import secrets
from typing import Any

from django.conf import settings
from django.db import models


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


class Token(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="token")
    digest = models.CharField(max_length=64, unique=True)
    created = models.DateTimeField(auto_now=True)

    @classmethod
    def issue(cls, user: Any) -> str:
        """Make a new token for the user in place of the old one, and return it."""
        token = secrets.token_urlsafe(32)
        cls.objects.update_or_create(user=user, defaults={"digest": _digest(token)})
        return token

    @classmethod
    def bearer(cls, authorization: str) -> Any:
        """Return the user whose token an Authorization header holds, or None."""
        scheme, _, token = authorization.partition(" ")
        found = cls.objects.select_related("user").filter(digest=_digest(token.strip())).first()
        return found.user if found and found.user.is_active and scheme.lower() == "bearer" else None
