"""Sends one job's tasks to the workers: the service's `lifemath.tasks.Runner`."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Generic, TypeVar

from service.jobs.pool import WorkerLostError, WorkerPool

T = TypeVar("T")

MAX_ATTEMPTS = 3
# Results held, for each worker, while an earlier task is still running.
_LOOKAHEAD = 4


class StoppedError(Exception):
    """The job was cancelled, or this process may no longer run it."""


@dataclass
class _Sent(Generic[T]):
    task: Callable[[], T]
    future: Future[T]
    attempts: int = 1


class TaskRunner:
    def __init__(self, pool: WorkerPool) -> None:
        self.progress = 0.0
        self._pool = pool
        self._stopped = False
        self._changed = threading.Event()

    def stop(self) -> None:
        """Make the job's own thread raise `StoppedError`. Any thread may call this."""
        self._stopped = True
        self._changed.set()

    def __call__(self, tasks: Sequence[Callable[[], T]], share: float) -> Iterator[T]:
        unsent = iter(tasks)
        window: deque[_Sent[T]] = deque()
        try:
            for _ in range(len(tasks)):
                result = self._next_result(window, unsent)
                self.progress = min(1.0, self.progress + share / len(tasks))
                yield result
        finally:
            # Last first, so that a freed worker does not pick up the next doomed task.
            for sent in reversed(window):
                self._pool.abort(sent.future)

    def _next_result(self, window: deque[_Sent[T]], unsent: Iterator[Callable[[], T]]) -> T:
        while True:
            self._changed.clear()
            if self._stopped:
                raise StoppedError
            self._fill(window, unsent)
            first = window[0]
            if not first.future.done():
                self._changed.wait()
            elif isinstance(first.future.exception(), WorkerLostError) and (
                first.attempts < MAX_ATTEMPTS
            ):
                window[0] = _Sent(first.task, self._send(first.task), first.attempts + 1)
            else:
                return window.popleft().future.result()

    def _fill(self, window: deque[_Sent[T]], unsent: Iterator[Callable[[], T]]) -> None:
        # One unfinished task a worker at most: jobs then take turns in the pool's one queue.
        size = self._pool.size
        unfinished = sum(not sent.future.done() for sent in window)
        for _ in range(min(size - unfinished, _LOOKAHEAD * size - len(window))):
            if (task := next(unsent, None)) is None:
                return
            window.append(_Sent(task, self._send(task)))

    def _send(self, task: Callable[[], T]) -> Future[T]:
        future = self._pool.submit(task)
        future.add_done_callback(lambda _: self._changed.set())
        return future
