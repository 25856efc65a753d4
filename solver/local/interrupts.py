"""Turn Ctrl-C into a request to stop.

Python raises KeyboardInterrupt wherever it happens to be. Inside a compiled kernel that comes out as a
SystemError, and anywhere in a slice it loses the slice's work.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from solver.model.numbers import decimal_text

if TYPE_CHECKING:
    from solver.search.result import Result


@contextmanager
def stop_on_signals(*kinds: signal.Signals) -> Iterator[Callable[[], bool]]:
    """Gives a function that says whether one of the signals has come. A second one acts as usual."""
    before = {kind: signal.getsignal(kind) for kind in kinds}
    asked = False

    def restore() -> None:
        for kind, handler in before.items():
            signal.signal(kind, handler)

    def ask(*_: object) -> None:
        nonlocal asked
        asked = True
        restore()

    for kind in before:
        signal.signal(kind, ask)
    try:
        yield lambda: asked
    finally:
        restore()


@contextmanager
def deferred_interrupt(result: Callable[[], "Result"]) -> Iterator[Callable[[], bool]]:
    """Hold Ctrl-C back until the block ends, and then raise a KeyboardInterrupt that has the `result`.

    A caller's own signal handler is left in charge, and no thread but the main one gets signals.
    """
    ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    ours &= threading.current_thread() is threading.main_thread()
    kinds = [signal.SIGINT] if ours else []
    with stop_on_signals(*kinds) as asked:
        try:
            yield asked
        except (KeyboardInterrupt, SystemError) as error:
            if not (asked() or isinstance(error, KeyboardInterrupt) or _caused_by_interrupt(error)):
                raise
        else:
            if not asked():
                return
    so_far = result()
    best = "none yet" if so_far.best_value is None else decimal_text(so_far.best_value)
    proved = "infeasibility" if so_far.bound is None else f"the bound {decimal_text(so_far.bound)}"
    interrupt = KeyboardInterrupt(
        f"{proved} is proved, and the best value is {best}. "
        "This exception's `result` has the rest; at a prompt, use sys.last_value.result"
    )
    interrupt.result = so_far  # type: ignore[attr-defined]
    raise interrupt from None


def _caused_by_interrupt(error: BaseException) -> bool:
    cause = error.__cause__ or error.__context__
    return cause is not None and (isinstance(cause, KeyboardInterrupt) or _caused_by_interrupt(cause))
