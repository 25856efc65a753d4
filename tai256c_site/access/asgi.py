"""Checks made before a request reaches Django: the size of a body, and who may have a socket."""

import asyncio
import contextlib
import json
from typing import Any

from channels.auth import get_user
from channels.db import database_sync_to_async
from channels.middleware import BaseMiddleware
from channels.sessions import CookieMiddleware
from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.contrib.sessions.backends.db import SessionStore
from django.db import Error as DatabaseError
from django.http.request import split_domain_port, validate_host

from tai256c_site.access.limits import check_upload_size
from tai256c_site.access.models import Token
from tai256c_site.access.rules import Refusal, is_own_origin, may_view

Scope = dict[str, Any]  # ASGI defines the keys of both
Message = dict[str, Any]
RECHECK_SECONDS = 2


def headers_of(scope: Scope) -> dict[str, str]:
    return {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}


async def respond(send: Any, status: int, headers: dict[str, str], body: str = "") -> None:
    encoded = [(name.encode(), value.encode()) for name, value in headers.items()]
    await send({"type": "http.response.start", "status": status, "headers": encoded})
    await send({"type": "http.response.body", "body": body.encode()})


async def refuse(scope: Scope, send: Any, refusal: Refusal) -> None:
    """Answer in the API's form or as plain text. A socket's handshake just gets the status 403."""
    if scope["type"] == "websocket":
        await send({"type": "websocket.close"})
    elif scope["path"].startswith("/api/"):
        await respond(
            send, refusal.status, {"content-type": "application/json"}, json.dumps({"detail": str(refusal)})
        )
    else:
        await respond(send, refusal.status, {"content-type": "text/plain"}, str(refusal))


class BodyLimit(BaseMiddleware):
    """Django writes a whole body to disk before it looks at it, so the limit has to come first."""

    async def __call__(self, scope: Scope, receive: Any, send: Any) -> None:
        received = 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            check_upload_size(received, scope["path"])
            return message

        try:
            with contextlib.suppress(ValueError):
                check_upload_size(int(headers_of(scope).get("content-length", 0)), scope["path"])
            await self.inner(scope, counted, send)
        except Refusal as refusal:
            await refuse(scope, send, refusal)


class _SocketGuard(BaseMiddleware):
    async def __call__(self, scope: Scope, receive: Any, send: Any) -> None:
        headers = headers_of(scope)
        host = headers.get("host", "")
        known_host = validate_host(split_domain_port(host)[0], settings.ALLOWED_HOSTS)
        own_page = "origin" not in headers or is_own_origin(headers["origin"], host)
        if not (known_host and own_page and await _admitted(scope)):
            await receive()
            await send({"type": "websocket.close"})
        elif may_view(AnonymousUser()):
            await self.inner(scope, receive, send)
        else:
            await self._serve_while_admitted(scope, receive, send)

    async def _serve_while_admitted(self, scope: Scope, receive: Any, send: Any) -> None:
        """Serve a socket until its account is disabled, its token replaced or its session ended."""
        closed = False

        async def guarded_send(message: Message) -> None:
            nonlocal closed
            if not closed:
                closed = message["type"] == "websocket.close"
                await send(message)

        async def recheck() -> None:
            while not closed:
                await asyncio.sleep(RECHECK_SECONDS)
                with contextlib.suppress(DatabaseError, OSError):
                    if not await _admitted(scope):
                        await guarded_send({"type": "websocket.close", "code": 4401})

        rechecking = asyncio.create_task(recheck())
        try:
            await self.inner(scope, receive, guarded_send)
        finally:
            rechecking.cancel()


async def _admitted(scope: Scope) -> bool:
    """Whether the socket's token or session lets it in, by what the database says now."""
    if not settings.ACCOUNTS:
        return True
    if (authorization := headers_of(scope).get("authorization")) is not None:
        user = await database_sync_to_async(Token.bearer)(authorization)
    else:
        user = await get_user({"session": SessionStore(scope["cookies"].get(settings.SESSION_COOKIE_NAME))})
    return user is not None and may_view(user)


def guard_sockets(inner: Any) -> Any:
    return CookieMiddleware(_SocketGuard(inner))
