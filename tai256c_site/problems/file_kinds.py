"""Telling our own files apart, so that one that is given to the wrong form is sent to the right one."""

import os
from enum import Enum
from typing import IO

from solver.archive.claims import BUNDLED_CERTIFICATE
from solver.archive.header import FORMAT as ARCHIVE_FORMAT
from solver.errors import InputError
from solver.proof.verifier.claim import FORMAT as CERTIFICATE_FORMAT
from solver.proof.verifier.reading import Refused, records

LISTING_BYTES = 2**16


class FileKind(Enum):
    """Each value says what the file is, and where it goes."""

    ARCHIVE = "a job's archive. Open it with “Import”, on the list of jobs, and verify it there"
    CERTIFICATE = "a certificate. Give it to “Verify a certificate”, under “Check a proof”"
    BUNDLE = "a proof.zip. Give it to “Verify a certificate”, under “Check a proof”"


def refuse_misplaced(file: IO[bytes], wanted: str, *taken: FileKind) -> None:
    """Raise InputError for a file of ours that is not of the `taken` kinds. The file is left at its start."""
    kind = kind_of(file)
    file.seek(0)
    if kind is not None and kind not in taken:
        raise InputError(f"this file is not {wanted}: it is {kind.value}")


def kind_of(file: IO[bytes]) -> FileKind | None:
    """Read only the first line, or the end of a zip file, which lists its members."""
    if file.read(2) == b"PK":
        file.seek(0, os.SEEK_END)
        file.seek(max(0, file.tell() - LISTING_BYTES))
        return FileKind.BUNDLE if BUNDLED_CERTIFICATE.encode() in file.read() else None
    file.seek(0)
    try:
        first = next(records(file), {})
    except Refused:
        return None
    kinds = {ARCHIVE_FORMAT: FileKind.ARCHIVE, CERTIFICATE_FORMAT: FileKind.CERTIFICATE}
    return kinds.get(str(first.get("format")))
