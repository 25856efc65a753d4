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

from solver.proof.records import Evidence, Outline
from solver.proof.verifier.claim import MOST_VARIABLES
from solver.proof.verifier.reading import Record, longest_line

VERSION = 1
_PREFIX = struct.Struct("<BI")


def line(record: Record) -> bytes:
    return json.dumps(record, separators=(",", ":"), check_circular=False).encode() + b"\n"


def member(lines: bytes) -> bytes:
    return gzip.compress(lines, compresslevel=2, mtime=0)


def pack_node_proof(outline: Outline, evidence: Evidence | None = None) -> bytes:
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
