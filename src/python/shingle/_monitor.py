"""Watching a solve and cancelling it."""
from __future__ import annotations

import contextlib
import ctypes
import dataclasses
import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ._arrays import Reals
from ._driver import Abandoned, Line
from ._errors import ShingleError
from ._handle import Handle
from ._library import Monitor, ProgressData

SECONDS_BETWEEN_DISPLAYS = 0.1

# A monitor written in Python would wait for the GIL in every step. C's atoi serves as one that does not: it takes
# the monitor's first argument, a text, and cancels the solve once that reads "1".
READ_FLAG = ctypes.cast(ctypes.CDLL(None).atoi, Monitor)


@dataclasses.dataclass(frozen=True)
class Progress:
    """The state of a solve before a step, as a callback gets it. With several right-hand sides, each starts at 0."""

    step: int
    residual: float
    """|r| / |b|, by recurrence."""
    indicator: float
    """The paper's error indicator over its first value, or NaN."""
    solves_attempted: int
    solves_discarded: int
    seconds: float
    iterate: Callable[[], Reals] = dataclasses.field(repr=False, compare=False)
    """Returns a copy of the current x. It works only while the callback runs."""


Callback = Callable[[Progress], object]


class Display:
    """One line on standard error, which is rewritten as the solve goes on."""

    def __init__(self) -> None:
        self.shown_at = -math.inf
        self.width = 0

    def write(self, line: str) -> None:
        print("\r" + line.ljust(self.width), end="", file=sys.stderr, flush=True)
        self.width = len(line)

    def show(self, progress: Progress) -> None:
        if time.monotonic() - self.shown_at >= SECONDS_BETWEEN_DISPLAYS:
            self.shown_at = time.monotonic()
            self.write(f"step {progress.step}: residual {progress.residual:.1e}, {progress.seconds:.1f} s")

    def close(self, message: str | None) -> None:
        if message:
            self.write(message)
        if self.width:
            print(file=sys.stderr)


class Watch:
    """The monitor of one solve. The callback and the display run on the caller's thread."""

    def __init__(self, handle: Handle, rows: int, callback: Callback | None, progress: bool) -> None:
        self.handle, self.rows, self.callback = handle, rows, callback
        self.display = Display() if progress else None
        self.flag = ctypes.create_string_buffer(b"0")
        self.last_message: str | None = None
        self.abandoned = False

    def close(self) -> None:
        """Cancels the solve if it is still running, as it is after Ctrl-C."""
        self.flag[0] = b"1"
        if self.display:
            self.display.close(self.last_message)

    @contextlib.contextmanager
    def installed(self, line: Line) -> Iterator[None]:
        watched = self.callback is not None or self.display is not None
        monitor = Monitor(lambda _, data: self.cancels(line, data[0])) if watched else READ_FLAG
        # Under `auto`, any monitor makes right-hand sides go one by one, but the flag need not see their steps.
        together = not watched and self.handle.get("together") == "auto"
        self.handle.call("set_monitor", monitor, self.flag)
        if together:
            self.handle.set("together", "on")
        try:
            yield
        finally:
            self.handle.call("set_monitor", Monitor(0), None)
            if together:
                self.handle.set("together", "auto")

    def cancels(self, line: Line, data: ProgressData) -> bool:
        figures = [getattr(data, field[0]) for field in ProgressData._fields_]
        try:
            return self.abandoned or line.ask(lambda: self.notify(line.other_end(), figures))
        except Abandoned:
            self.abandoned = True
            return True

    def notify(self, callers_end: Line, figures: list[Any]) -> bool:
        current = True

        def iterate() -> Reals:
            if not current or self.handle.thread_in_callback != threading.get_ident():
                raise ShingleError("the iterate can be read only inside the callback that was given this state")
            x = np.empty(self.rows)
            callers_end.ask(lambda: self.handle.call("get_iterate", x))
            return x

        progress = Progress(*figures, iterate)  # type: ignore[call-arg]
        try:
            self.handle.thread_in_callback = threading.get_ident()
            if self.display:
                self.display.show(progress)
            return self.callback is not None and bool(self.callback(progress))
        finally:
            current = False
            self.handle.thread_in_callback = None
