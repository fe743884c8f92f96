"""The owner of one of the library's solver handles."""
from __future__ import annotations

import sys
import threading
import weakref
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from . import _driver
from ._errors import OutOfMemoryError, ShingleError
from ._library import check, lib, text

T = TypeVar("T")


def destroy(pointer: int) -> None:
    if not _driver.forked_during_call:
        lib.shingle_destroy(pointer)


def plain(argument: Any) -> Any:
    """An array's attribute `ctypes` would import a module, which fails while Python exits."""
    return argument.__array_interface__["data"][0] if isinstance(argument, np.ndarray) else argument


class Handle:
    """Lets one piece of work at a time use the handle, and destroys it when nothing refers to it any more."""

    def __init__(self) -> None:
        self.pointer: int = lib.shingle_create()
        if not self.pointer:
            raise OutOfMemoryError("out of memory", "memory")
        # At exit, a driver may still be finishing a call that was interrupted.
        weakref.finalize(self, destroy, self.pointer).atexit = False
        self.lock = threading.Lock()
        self.thread_at_work: int | None = None
        self.thread_in_callback: int | None = None

    def run(self, work: Callable[[_driver.Line], T]) -> T:
        """Does the work on a driver, once the handle is free. No signal can leave it half done."""
        if self.thread_in_callback == threading.get_ident():
            raise ShingleError("a callback cannot use the solver that calls it; its argument has the solve's state")
        # A finaliser can run on the driver that holds the lock, or at exit after that driver was stopped.
        if self.thread_at_work == threading.get_ident() or (sys.is_finalizing() and self.lock.locked()):
            raise ShingleError("the solver is in the middle of another call, which a finaliser cannot wait for")

        def alone(line: _driver.Line) -> T:
            with self.lock:
                self.thread_at_work = threading.get_ident()
                try:
                    return work(line)
                finally:
                    self.thread_at_work = None

        return _driver.run(alone)

    def call(self, name: str, *arguments: Any) -> None:
        """Calls shingle_NAME on the handle, with arrays as their addresses, and raises its error."""
        error = getattr(lib, "shingle_" + name)(self.pointer, *map(plain, arguments))
        if error:
            check(error, lib.shingle_message(self.pointer))

    def get(self, option: str) -> str:
        return text(lib.shingle_get(self.pointer, option.encode()))

    def set(self, option: str, value: str) -> None:
        self.call("set", option.encode(), value.encode())
