"""A node's part of a certificate, as it is stored until one is written.

The bytes are a version, the length of an outline, the outline as zlib-compressed JSON, and the line of the
node's multipliers as a gzip member, which the writer copies as it is. The outline is the node's record in
the certificate, with `proves`, the bound that the multipliers give. A permutation in it is either written
out, or is its place, from 0, in the lexicographic list of the problem's whole group.
"""

import gzip
import json
import struct
import zlib
from collections.abc import Mapping
from typing import Any, TypedDict

from solver.proof.verifier.claim import MOST_VARIABLES
from solver.proof.verifier.reading import longest_line

VERSION = 1
_PREFIX = struct.Struct("<BI")


class Step(TypedDict, total=False):
    """A witness, perhaps with the `zero` that it fixes; or a `constraint` with what it fixes."""

    twin: str
    by: int | list[int]
    zero: int
    constraint: int
    ones: list[int]
    zeros: list[int]


class Outline(Step, total=False):
    """A node's record. docs/proof.md says what the keys mean."""

    forced: list[Step]
    branch: int
    orbit: list[Step]
    close: str
    order: list[int]
    plain: bool
    proves: int
    excluded: list[Step]


def line(record: Mapping[str, Any]) -> bytes:
    return json.dumps(record, separators=(",", ":"), check_circular=False).encode() + b"\n"


def member(lines: bytes) -> bytes:
    return gzip.compress(lines, compresslevel=2, mtime=0)


def pack_node_proof(outline: Outline, evidence: Mapping[str, Any] | None = None) -> bytes:
    packed = zlib.compress(line(outline), 2)
    return _PREFIX.pack(VERSION, len(packed)) + packed + (b"" if evidence is None else member(line(evidence)))


def unpack_node_proof(stored: bytes, size: int = MOST_VARIABLES) -> tuple[Outline, bytes]:
    """The outline and the multipliers' gzip member. The problem's `size` limits the outline's length."""
    version, length = _PREFIX.unpack_from(stored)
    if version != VERSION:
        raise ValueError(f"a stored proof has version {version}, and this program reads {VERSION}")
    end = _PREFIX.size + length
    outline = zlib.decompressobj().decompress(stored[_PREFIX.size : end], longest_line(size))
    return json.loads(outline), bytes(stored[end:])
