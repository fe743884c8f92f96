"""Runs the library's calls on threads of their own, the drivers, while the caller's thread waits.

That has three reasons. Python handles a signal only between bytecodes, so a caller that waits can be interrupted at
any time, even in a set-up. libgomp ties its threads to the one that started them, and hangs if that one goes on in a
forked child; drivers are left behind in a fork, and the child starts new ones. And LLVM's OpenMP runtime can crash
when a thread that has used it ends, so under it a driver never ends. Under libgomp the idle ones end before a fork,
since Python 3.12 warns of a fork in a process with several threads.
"""
from __future__ import annotations

import contextlib
import ctypes
import os
import sys
import threading
import time
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from ._errors import ShingleError
from ._library import lib

T = TypeVar("T")
REQUEST, RESULT, FAILURE = range(3)
# A signal does not end a wait if it comes just before it or goes to another thread, so waits are short.
LONGEST_WAIT = 0.05
LONGEST_END = 5.0
OMP_PAUSE_SOFT = 1
DRIVERS_CAN_END = hasattr(lib, "omp_pause_resource_all") and not any(
    hasattr(scope, "__kmpc_fork_call") for scope in (lib, ctypes.CDLL(None)))  # only LLVM's runtime has this


class Abandoned(Exception):
    """The caller has stopped waiting."""


class Line:
    """One end of the line between a caller and its driver. Either can have the other run a function."""

    def __init__(self, inbox: SimpleQueue[tuple[int, Any]], outbox: SimpleQueue[tuple[int, Any]]) -> None:
        self.inbox, self.outbox = inbox, outbox

    def ask(self, function: Callable[[], T]) -> T:
        self.outbox.put((REQUEST, function))
        return self.wait()

    def other_end(self) -> Line:
        return Line(self.outbox, self.inbox)

    def wait(self) -> Any:
        """Serves the other end's requests until its answer comes."""
        while True:
            refuse_after_unsafe_fork()
            try:
                kind, content = self.inbox.get(timeout=LONGEST_WAIT)
            except Empty:
                continue
            if kind == RESULT:
                return content
            if kind == FAILURE:
                try:
                    raise content
                finally:
                    del content  # the traceback holds this frame, and a cycle would keep the solver's memory
            self.outbox.put((RESULT, content()))


class ShortLine(Line):
    """The line of a caller that is its own driver."""

    def __init__(self) -> None:
        super().__init__(SimpleQueue(), SimpleQueue())
        self.failure: BaseException | None = None

    def ask(self, function: Callable[[], T]) -> T:
        """An exception cannot pass through the library, so it waits until the work has ended."""
        try:
            return function()
        except BaseException as error:
            self.failure = self.failure or error
            raise Abandoned from None

    def other_end(self) -> Line:
        return self

    def do(self, work: Callable[[Line], T]) -> T:
        try:
            return work(self)
        finally:
            if self.failure:
                raise self.failure


class Driver:
    """A thread that does one piece of work after another."""

    def __init__(self) -> None:
        self.jobs: SimpleQueue[tuple[Callable[[Line], Any], Line] | None] = SimpleQueue()
        self.thread = threading.Thread(target=self.serve, name="shingle driver", daemon=True)
        self.thread.start()

    def serve(self) -> None:
        while job := self.jobs.get():
            self.do(*job)
            del job  # it holds the solver
        lib.omp_pause_resource_all(OMP_PAUSE_SOFT)  # ends the OpenMP threads that this one started

    def end(self) -> None:
        """The system counts a thread for a moment after it has been joined, and Python's warning asks the system."""
        deadline = time.monotonic() + LONGEST_END
        self.jobs.put(None)
        self.thread.join(LONGEST_END)
        while os.path.exists(f"/proc/self/task/{self.thread.native_id}") and time.monotonic() < deadline:
            time.sleep(1e-4)

    def do(self, work: Callable[[Line], Any], line: Line) -> None:
        busy.add(self)
        try:
            answer = RESULT, work(line)
        except BaseException as error:
            answer = FAILURE, error
        busy.discard(self)
        idle.append(self)
        line.outbox.put(answer)
        del answer  # as in Line.wait


idle: list[Driver] = []
busy: set[Driver] = set()


def free_driver() -> Driver | None:
    """None late in Python's exit, when other threads are stopped or, since 3.12, cannot be started."""
    if sys.is_finalizing():
        return None
    with contextlib.suppress(IndexError):
        return idle.pop()
    try:
        return Driver()
    except RuntimeError:
        if threading.main_thread().is_alive():
            raise
        return None


def run(work: Callable[[Line], T]) -> T:
    """Has a driver do the work, which gets its end of the line.

    If an exception such as KeyboardInterrupt ends the wait, the work goes on, and its next request fails.
    """
    refuse_after_unsafe_fork()
    driver = free_driver()
    if driver is None:
        return ShortLine().do(work)
    line = Line(SimpleQueue(), SimpleQueue())
    try:
        driver.jobs.put((work, line.other_end()))
        return line.wait()
    finally:
        line.outbox.put((FAILURE, Abandoned))


forked_during_call = False


def end_idle_drivers() -> None:
    with contextlib.suppress(IndexError):
        while DRIVERS_CAN_END and not sys.is_finalizing():
            idle.pop().end()


def note_fork() -> None:
    global forked_during_call
    forked_during_call = bool(busy)
    idle.clear()


def refuse_after_unsafe_fork() -> None:
    """A call that was under way may have held a lock of the library's, which nobody in the child will release."""
    if forked_during_call:
        raise ShingleError("this process was forked while Shingle was working, so it cannot use Shingle; "
                           "fork between calls, or start processes with multiprocessing's method 'spawn'")


os.register_at_fork(before=end_idle_drivers, after_in_child=note_fork)
