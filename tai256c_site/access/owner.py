"""Keep the machine's other users out of a site that has no accounts.

The user who runs the site gets in, and so does root. Anyone else, and everyone where the system cannot say
who connects, needs the token that `serve` makes each time it starts.
"""

import os
import secrets
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from channels.middleware import BaseMiddleware
from django.conf import settings
from django.http import parse_cookie

from tai256c_site.access.asgi import Scope, headers_of, refuse, respond
from tai256c_site.access.peers import peer_user
from tai256c_site.access.rules import Refusal
from tai256c_site.data_folder import ACCESS_TOKEN

HOW_TO_GET_IN = (
    "This site is open only to the user who started it. If that is you, add ?token=TOKEN to this address, "
    f"or send the header 'Authorization: Bearer TOKEN'; TOKEN is in the file {ACCESS_TOKEN} in the site's "
    "data folder. If not, start your own with `tai256c serve --port 0`, or ask its owner to turn accounts "
    "on with TAI256C_ACCOUNTS=1."
)


class OwnerOnly(BaseMiddleware):
    """Stands before pages, files, the API and the socket. Only /health is open, as it is with accounts."""

    async def __call__(self, scope: Scope, receive: Any, send: Any) -> None:
        if settings.ACCOUNTS or scope["path"] == "/health":
            return await self.inner(scope, receive, send)
        headers = headers_of(scope)
        query = parse_qsl(scope["query_string"].decode("latin-1"), keep_blank_values=True)
        in_address = dict(query).get("token", "")
        if _is_token(in_address):
            rest = urlencode([pair for pair in query if pair[0] != "token"])
            if scope.get("method") == "GET" and "text/html" in headers.get("accept", ""):
                return await _exchange_for_cookie(scope, send, in_address, rest)
            return await self.inner(scope | {"query_string": rest.encode()}, receive, send)
        in_header = headers.get("authorization", "").partition(" ")[2].strip()
        in_cookie = parse_cookie(headers.get("cookie", "")).get(_cookie_name(scope), "")
        if _is_owner(scope, headers) or _is_token(in_header) or _is_token(in_cookie):
            return await self.inner(scope, receive, send)
        await refuse(scope, send, Refusal(HOW_TO_GET_IN))


def _is_owner(scope: Scope, headers: dict[str, str]) -> bool:
    # A proxy speaks for anybody, and the server may have taken `client` from its header.
    if "x-forwarded-for" in headers or not scope.get("client"):
        return False
    return peer_user(scope["client"], scope["server"]) in (0, os.geteuid())


def _is_token(offered: str) -> bool:
    if offered:
        with suppress(OSError):
            return secrets.compare_digest(offered.encode(), (settings.DATA_DIR / ACCESS_TOKEN).read_bytes())
    return False


def _cookie_name(scope: Scope) -> str:
    """Browsers share cookies between the ports of a host, so each site names its own by its port."""
    return f"tai256c_token_{scope['server'][1]}"


async def _exchange_for_cookie(scope: Scope, send: Any, token: str, query: str) -> None:
    """Send a browser on to the same address without the token, so that copied links do not hold it."""
    path = quote("/" + scope["path"].lstrip("/"))
    headers = {
        "location": f"{path}?{query}" if query else path,
        "set-cookie": f"{_cookie_name(scope)}={token}; Path=/; HttpOnly; SameSite=Lax",
    }
    await respond(send, 302, headers)
