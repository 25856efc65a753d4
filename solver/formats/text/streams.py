"""From a file's bytes to lines of text: size limits, compression, encodings and line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Iterator
from itertools import accumulate

from solver.errors import InputError

MAX_BYTES = 128 * 2**20
MAX_LINES = 10_000_000

_MARKS = (  # UTF-32's marks begin like UTF-16's, so they come first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLOCK = 2**13  # bytes fed to a decompressor at a time; it copies what is left of them at a stream's end
_PACKINGS = {"gzip": rb"\x1f\x8b", "bzip2": rb"BZh[1-9](?:1AY&SY|\x17rE8P)", "xz": rb"\xfd7zXZ"}
_FOREIGN = {
    b"PK\x03\x04": "a zip archive; unpack it",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook; save it as xlsx or CSV",
    b"(\xb5/\xfd": "packed with zstd; unpack it, or use gzip, bzip2 or xz",
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"MATLAB ": "a MATLAB workspace; save the matrix as CSV or Matrix Market",
    b"DIMOD": "a model in dimod's binary form; load it with dimod, and give it to solver.Problem",
}


def too_large(limit: int) -> str:
    return f"larger than the limit of {limit / 2**20:g} MiB"


def unpacked(data: bytes, limit: int = MAX_BYTES) -> bytes:
    if len(data) > limit:
        raise InputError(f"the file is {too_large(limit)}")
    packing = next((name for name, magic in _PACKINGS.items() if re.match(magic, data)), None)
    if packing is None:
        return data
    try:
        # Measure first and keep nothing, so that a bomb costs no memory.
        if any(size > limit for size in accumulate(map(len, _pieces(data, packing)))):
            raise InputError(f"unpacked, the file is {too_large(limit)}")
        whole = io.BytesIO()
        whole.writelines(_pieces(data, packing))
        return whole.getvalue()
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"the {packing} file is damaged or cut off ({error})") from None


def _pieces(data: bytes, packing: str) -> Iterator[bytes]:
    """The content of every stream in the file, to its last byte. Zeros may pad the streams.

    `bz2.open` and `lzma.open` will not do: they stop without a word at padding or a damaged later stream.
    """
    if packing == "gzip":
        with gzip.open(io.BytesIO(data)) as stream:
            yield from iter(lambda: stream.read(2**20), b"")
        return
    at = 0
    while start := re.compile(rb"[^\0]").search(data, at):
        at = start.start()
        unpacker = (
            bz2.BZ2Decompressor() if packing == "bzip2" else lzma.LZMADecompressor(lzma.FORMAT_XZ, 2**30)
        )
        while not unpacker.eof:
            block = data[at : at + _BLOCK] if unpacker.needs_input else b""
            if unpacker.needs_input and not block:
                raise EOFError("it ends within a stream")
            at += len(block)
            yield unpacker.decompress(block, 2**20)
        at -= len(unpacker.unused_data)


def as_utf8(data: bytes) -> bytes:
    """The same text in UTF-8, with no byte-order mark, and with \\n at the line ends."""
    for magic, what in _FOREIGN.items():
        if data.startswith(magic):
            raise InputError(f"the file is {what}")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked(data)
    if encoding:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise InputError(
                f"the file starts as {encoding.upper()} text, but is damaged or cut off"
            ) from None
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeError:
            # Code pages agree on digits and signs; a wrong guess can only garble labels and comments.
            data = data.decode("cp1252", errors="replace").encode()
    data = data.replace(codecs.BOM_UTF8, b"").replace(b"\r\n", b"\n").replace(b"\r", b"\n").rstrip(b"\x1a\0")
    if re.match(rb"\s*```", data):  # pasted with Markdown's fence around it
        data = re.sub(rb"(?m)^[ \t]*+```\w*+[ \t]*+$", b"", data)
    if b"\0" in data:
        raise InputError("the file is not text")
    if data.count(b"\n") > MAX_LINES:
        raise InputError(f"the file has more than {MAX_LINES:,} lines, which is the limit")
    return data


def lines(text: bytes) -> Iterator[tuple[int, str]]:
    """The lines of what `as_utf8` gave, numbered from 1."""
    return enumerate(map(bytes.decode, io.BytesIO(text)), 1)


def _unmarked(data: bytes) -> str | None:
    """The encoding of UTF-16 text without a byte-order mark, in which nearly every other byte is zero."""
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
