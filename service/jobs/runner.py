"""Sends one job's tasks to the workers: the service's `lifemath.tasks.Runner`."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from service.jobs.backend import MAX_ATTEMPTS, Backend, Task, WorkerLostError

T = TypeVar("T")

# Results held, for each unfinished task, while an earlier one is still running.
_LOOKAHEAD = 4


class StoppedError(Exception):
    """The job was cancelled, or this process may no longer run it."""


class OutOfTimeError(Exception):
    """The job has run for as long as the service allows."""


@dataclass
class _Sent:
    task: Task
    deaths: int = 0


class TaskRunner:
    def __init__(self, backend: Backend, lane: str, seconds: float) -> None:
        self.progress = 0.0
        self._backend = backend
        self._lane = lane
        self._deadline = time.monotonic() + seconds
        self._stopped = False
        self._changed = threading.Event()
        self._windows: list[deque[_Sent]] = []

    def stop(self) -> None:
        """Make the job's own thread raise `StoppedError`. Any thread may call this."""
        self._stopped = True
        self._changed.set()

    def pause(self, seconds: float) -> None:
        """Sleep, unless the job is stopped."""
        self._changed.clear()
        if not self._stopped:
            self._changed.wait(seconds)
        if self._stopped:
            raise StoppedError

    def close(self) -> None:
        """Free the workers of any task whose result was not collected."""
        for window in self._windows:
            # Last first, so that a freed worker does not pick up the next doomed task.
            while window:
                self._backend.abort(window.pop().task)

    def __call__(self, tasks: Sequence[Callable[[], T]], share: float) -> Iterator[T]:
        unsent = iter(tasks)
        window: deque[_Sent] = deque()
        self._windows.append(window)
        for _ in range(len(tasks)):
            result = self._next_result(window, unsent)
            self.progress = min(1.0, self.progress + share / len(tasks))
            yield result

    def _next_result(self, window: deque[_Sent], unsent: Iterator[Callable[[], Any]]) -> Any:
        while True:
            self._changed.clear()
            if self._stopped:
                raise StoppedError
            if (left := self._deadline - time.monotonic()) <= 0:
                raise OutOfTimeError
            self._fill(window, unsent)
            first = window[0]
            if not first.task.future.done():
                self._changed.wait(left)
            elif isinstance(lost := first.task.future.exception(), WorkerLostError) and (
                first.deaths + lost.deaths < MAX_ATTEMPTS
            ):
                window[0] = _Sent(self._send(first.task.call), first.deaths + lost.deaths)
            else:
                return window.popleft().task.future.result()

    def _fill(self, window: deque[_Sent], unsent: Iterator[Callable[[], Any]]) -> None:
        # Only enough to keep the workers busy, so that the jobs of a lane take turns.
        most = self._backend.window
        unfinished = sum(not sent.task.future.done() for sent in window)
        for _ in range(min(most - unfinished, _LOOKAHEAD * most - len(window))):
            if (call := next(unsent, None)) is None:
                return
            window.append(_Sent(self._send(call)))

    def _send(self, call: Callable[[], Any]) -> Task:
        task = Task(call, self._lane)
        task.future.add_done_callback(lambda _: self._changed.set())
        self._backend.submit(task)
        return task
