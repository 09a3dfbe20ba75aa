"""What the caller's signal handlers raise reaches the caller, whatever code the signal arrives in."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

Handler = Callable[[int, Any], Any]


class _Signalled(BaseException):
    """Unwinds the stack in place of a handler's exception, which would be taken for a plug-in's fault."""


@contextmanager
def handling(number: int, handler: Handler | int) -> Iterator[None]:
    """Use a handler within the block. Only the main thread has handlers, so on any other nothing changes."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(number, handler)
    try:
        yield
    finally:
        if signal.getsignal(number) == handler:
            signal.signal(number, before)


@contextmanager
def signals_passed_on(on_raise: Callable[[], None] = lambda: None) -> Iterator[None]:
    """If a handler raises within the block, call `on_raise`, and end the block with that exception."""
    raised: list[BaseException] = []

    def recording(handler: Handler) -> Handler:
        def handle(number: int, frame: Any) -> None:
            try:
                handler(number, frame)
            except BaseException as error:
                raised.append(error)
                on_raise()
                raise _Signalled from None

        return handle

    try:
        with ExitStack() as stack:
            for number in signal.valid_signals():
                handler = signal.getsignal(number)
                if callable(handler) and handler is not signal.default_int_handler:
                    stack.enter_context(handling(number, recording(handler)))
            yield
    finally:
        if raised:
            raise raised[0] from None
