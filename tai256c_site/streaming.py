"""Downloads that are written while they are sent."""

import hashlib
from collections.abc import AsyncIterator, Iterable, Iterator
from typing import Any

from asgiref.sync import sync_to_async
from django.core.handlers.asgi import ASGIRequest
from django.http import HttpRequest, StreamingHttpResponse
from django.utils.http import content_disposition_header

BLOCK_BYTES = 2**18


def download(
    request: HttpRequest, chunks: Iterable[bytes] | Iterable[str], filename: str, content_type: str
) -> StreamingHttpResponse:
    """Stream a file whose `chunks` may query the database.

    Django itself would read all before sending any.
    """
    blocks = _blocks(chunks)
    content = _one_by_one(blocks) if isinstance(request, ASGIRequest) else blocks
    headers = {"Content-Disposition": content_disposition_header(True, filename)}
    return StreamingHttpResponse(content, content_type=content_type, headers=headers)


def name_part(*choices: object) -> str:
    """A few characters for a file's name, which tell these choices from any others."""
    return hashlib.sha256(repr(choices).encode()).hexdigest()[:8]


def _blocks(chunks: Iterable[Any]) -> Iterator[bytes]:
    block = bytearray()
    for chunk in chunks:
        block += chunk.encode() if isinstance(chunk, str) else chunk
        if len(block) >= BLOCK_BYTES:
            yield bytes(block)
            block.clear()
    yield bytes(block)


async def _one_by_one(blocks: Iterator[bytes]) -> AsyncIterator[bytes]:
    while block := await sync_to_async(lambda: next(blocks, b""))():
        yield block
