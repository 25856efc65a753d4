"""Write the certificate of an imported job, whose stored proofs cannot be trusted."""

import struct
import zlib
from collections.abc import Iterable, Iterator

from solver.errors import InputError
from solver.model.solution import Solution
from solver.proof.certificate import certificate_chunks
from solver.search.context import Context

MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)


def untrusted_certificate(
    context: Context, bound: int, best: Solution | None, proofs: Iterable[tuple[str, bytes]]
) -> Iterator[bytes]:
    """The certificate's bytes. They end at a proof that cannot be read, so the verifier refuses that node.

    The header is written here, from the problem and the claim, so no stored proof can change what is proved.
    """
    try:
        yield from certificate_chunks(context, bound, best, proofs)
    except InputError:
        raise
    except (*MALFORMED, struct.error, zlib.error):
        return
