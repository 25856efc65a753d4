"""Compare what two files claim to prove, so that a weaker proof never takes the place of a stronger one.

A proof is a certificate, an archive with its proof, a `proof.zip` or a checkpoint. Nothing is verified here.
"""

import io
import os
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from solver.archive.header import FORMAT as ARCHIVE
from solver.archive.reader import ArchiveReader
from solver.errors import InputError
from solver.proof.certificate import certificate_chunks
from solver.proof.verdict import facts_of
from solver.proof.verifier.claim import FORMAT as CERTIFICATE
from solver.proof.verifier.claim import Claim, read_claim
from solver.proof.verifier.reading import Refused, records, take
from solver.proof.verifier.tables import MOST_FORMED

BUNDLED_CERTIFICATE = "certificate.gz"
CHECKPOINT_ID = 0x74323536  # SQLite's application id, which is at bytes 68 to 71 of the file
UNREADABLE = (OSError, KeyError, zipfile.BadZipFile, Refused, InputError)


def holds_proof(file: Path) -> bool:
    """Tell by its first line whether the file is a proof. Pipes and devices are not opened."""
    try:
        return os.path.isfile(file) and (_is_checkpoint(file) or _format(file) is not None)
    except UNREADABLE:
        return False


def shows_more(old: Path, new: Path) -> bool:
    """Whether `old` is a proof with something that `new` lacks.

    That is a stronger bound or a better solution or a longer list for the same problem, the state of a
    search, or any claim at all if `new` is no proof. Proofs about different problems are not compared.
    """
    if not holds_proof(old):
        return False
    if _is_checkpoint(old) or not holds_proof(new):
        return True
    try:
        before, after = _claim(old), _claim(new)
    except UNREADABLE:
        return False
    if not _same_problem(before, after):
        return False
    if before.listed and (after.listed is None or before.bound > after.bound):
        return True
    old_cost, new_cost = _solution_cost(before), _solution_cost(after)
    if after.infeasible or new_cost == after.least:  # nothing true can be stronger
        return False
    return before.least > after.least or (old_cost is not None and (new_cost is None or old_cost < new_cost))


def _is_checkpoint(file: Path) -> bool:
    with file.open("rb") as opened:
        head = opened.read(72)
    return head.startswith(b"SQLite format 3") and int.from_bytes(head[68:]) == CHECKPOINT_ID


@contextmanager
def _unpacked(file: Path) -> Iterator[IO[bytes]]:
    """Open the file, or the certificate in it if it is a `proof.zip`."""
    with ExitStack() as stack:
        opened = stack.enter_context(file.open("rb"))
        is_zip = opened.peek(2).startswith(b"PK")
        yield stack.enter_context(zipfile.ZipFile(opened).open(BUNDLED_CERTIFICATE)) if is_zip else opened


def _format(file: Path) -> str | None:
    with _unpacked(file) as opened:
        header = take(records(opened), "its header")
    format = header.get("format")
    return format if format == CERTIFICATE or (format == ARCHIVE and header.get("has_proof")) else None


def _claim(file: Path) -> Claim:
    with _unpacked(file) as opened:
        if _format(file) == CERTIFICATE:
            return read_claim(records(opened))
        header = ArchiveReader(opened).header
    head = b"".join(certificate_chunks(header.context, header.bound, header.best, ()))
    return read_claim(records(io.BytesIO(head)))


def _same_problem(one: Claim, other: Claim) -> bool:
    facts = [
        (claim.sense, claim.unit, claim.constant, claim.cardinality, set(claim.constraints))
        for claim in (one, other)
    ]
    return facts[0] == facts[1] and _objective(one) == _objective(other)


def _objective(claim: Claim) -> object:
    """A small QAP's matrix may be given whole or by its tables."""
    return claim.matrix.tolist() if len(claim.weights) <= MOST_FORMED else facts_of(claim)["matrix_sha256"]


def _solution_cost(claim: Claim) -> int | None:
    return None if claim.solution is None else claim.cost(claim.variables(claim.solution, "the solution"))
