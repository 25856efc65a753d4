"""Write an archive as a stream: gzip-compressed lines of JSON. docs/archives.md has the format."""

import json
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain

from solver.archive.header import Header
from solver.archive.visits import to_base64, visit_record
from solver.proof.verifier.reading import Record
from solver.search.node import Visit

END = {"end": True}
GZIP = 16 + zlib.MAX_WBITS


def archive_chunks(
    header: Header, visits: Iterable[tuple[Visit, float]], proofs: Iterable[tuple[str, bytes]]
) -> Iterator[bytes]:
    """`visits` come with their times, parents first. `proofs` come by path, and are read only if wanted."""
    yield archive_head(header)
    yield from archive_body(visits, proofs if header.has_proof else ())


def archive_head(header: Header) -> bytes:
    """The part with the problem, which takes seconds if that is large."""
    return b"".join(_member(header.records()))


def archive_body(
    visits: Iterable[tuple[Visit, float]], proofs: Iterable[tuple[str, bytes]]
) -> Iterator[bytes]:
    yield from _member(visit_record(*timed) for timed in visits)
    stored = ({"proof": path, "data": to_base64(data)} for path, data in proofs)
    # Proofs are compressed already. Huffman codes alone take back what base64 adds, and are quick.
    yield from _member(chain(stored, [END]), zlib.Z_HUFFMAN_ONLY)


def _member(records: Iterable[Record], strategy: int = zlib.Z_DEFAULT_STRATEGY) -> Iterator[bytes]:
    packer = zlib.compressobj(wbits=GZIP, strategy=strategy)
    for record in records:
        yield packer.compress(json.dumps(record, separators=(",", ":"), allow_nan=False).encode() + b"\n")
    yield packer.flush()
