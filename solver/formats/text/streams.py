"""From a file's bytes to lines of text: size limits, compression, encodings and line ends."""

import io
import re
from collections.abc import Iterator
from unicodedata import normalize

import numpy as np

from solver.errors import InputError

MAX_BYTES = 128 * 2**20
MAX_LINES = 10_000_000

_PACKINGS = {"gzip": rb"\x1f\x8b", "bzip2": rb"BZh[1-9](?:1AY&SY|\x17rE8P)", "xz": rb"\xfd7zXZ"}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive; unpack it",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook; save it as xlsx or CSV",
    b"(\xb5/\xfd": "packed with zstd; unpack it, or use gzip, bzip2 or xz",
    b"%PDF": "a PDF",
    b"MATLAB ": "a MATLAB workspace; save the matrix as CSV or Matrix Market",
    b"DIMOD": "a model in dimod's binary form; load it with dimod, and give it to solver.Problem",
}


def too_large(limit: int) -> str:
    return f"larger than the limit of {limit / 2**20:g} MiB"


def unpacked(data: bytes, limit: int) -> bytes:
    """Return the content of all of a compressed file's streams, or the data as it is."""
    if len(data) > limit:
        raise InputError(f"the file is {too_large(limit)}")
    packing = next((name for name, magic in _PACKINGS.items() if re.match(magic, data)), None)
    if packing is None:
        return data
    import cramjam

    room = np.empty(limit, dtype=np.uint8)  # only the part that is written takes memory
    try:
        return room[: getattr(cramjam, packing).decompress_into(data, room)].tobytes()
    except cramjam.DecompressionError as error:
        if "write whole buffer" in str(error):
            raise InputError(f"unpacked, the file is {too_large(limit)}") from None
        raise InputError(f"the {packing} file is damaged or cut off ({error})") from None


def as_utf8(data: bytes) -> bytes:
    """Return the same text in UTF-8, with \\n at the line ends and one spelling for each character."""
    for magic, what in _NOT_TEXT.items():
        if data.startswith(magic):
            raise InputError(f"the file is {what}")
    data = (data if data.isascii() else _decoded(data).encode()).rstrip(b"\x1a\0")
    data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if re.match(rb"\s*+```", data):  # pasted with Markdown's fence around it
        data = re.sub(rb"(?m)^[ \t]*+```\w*+[ \t]*+$", b"", data)
    if b"\0" in data:
        raise InputError("the file is not text, or is UTF-16 that is cut off or lacks its byte-order mark")
    if data.count(b"\n") > MAX_LINES:
        raise InputError(f"the file has more than {MAX_LINES:,} lines, which is the limit")
    return data


def _decoded(data: bytes) -> str:
    """Code pages agree on digits and signs, so another one than Windows's can only garble labels."""
    from bs4.dammit import UnicodeDammit

    text = UnicodeDammit(data, user_encodings=["utf-8", "windows-1252", "latin-1"]).unicode_markup or ""
    text = normalize("NFC", text).replace("\ufeff", "").replace("\u200b", "")
    return re.sub(r"\xa0(?:(?<!\d\xa0)|(?!\d{3}(?!\d)))", " ", text)  # it stays where it groups thousands


def lines(text: bytes) -> Iterator[tuple[int, str]]:
    """Give the lines of what `as_utf8` returned, numbered from 1."""
    return enumerate(map(bytes.decode, io.BytesIO(text)), 1)
