"""Local worker processes, any one of which can die or be killed without harming the rest."""

import logging
import multiprocessing
import pickle
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, ParamSpec, TypeVar

from service.jobs import worker

logger = logging.getLogger(__name__)

P = ParamSpec("P")
T = TypeVar("T")

_RESTART_SECONDS = 1.0
_Queue = queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None]


class WorkerLostError(Exception):
    """The process that ran a task ended before it answered."""


class WorkerPool(Executor):
    """Runs tasks first come, first served, on `size` slots of one process each."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._tasks: _Queue = queue.SimpleQueue()
        self._slots = [_Slot(self._tasks) for _ in range(size)]

    @property
    def warm(self) -> bool:
        return all(slot.warmed for slot in self._slots)

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        future: Future[T] = Future()
        self._tasks.put((future, partial(fn, *args, **kwargs)))
        return future

    def abort(self, future: Future[Any]) -> None:
        """Drop a task, killing its process if it has begun."""
        if not future.cancel():
            for slot in self._slots:
                slot.abort(future)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Kill the workers. Tasks are pure, so nothing is lost that cannot be run again."""
        for slot in self._slots:
            slot.close()
        for _ in self._slots:
            self._tasks.put(None)
        for slot in self._slots if wait else ():
            slot.thread.join()


class _Slot:
    """A thread that keeps one process alive, and feeds it one task at a time."""

    def __init__(self, tasks: _Queue) -> None:
        self.warmed = False
        self._tasks = tasks
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self._process: BaseProcess | None = None
        self._current: Future[Any] | None = None
        self._killed = False
        self.thread = threading.Thread(target=self._keep_alive, name="slot", daemon=True)
        self.thread.start()

    def abort(self, future: Future[Any]) -> None:
        with self._lock:
            if self._current is future:
                self._kill()

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            self._kill()

    def _kill(self) -> None:
        self._killed = True
        if self._process is not None:
            self._process.kill()

    def _keep_alive(self) -> None:
        while not self._closed.is_set():
            try:
                self._live_once()
            except (EOFError, OSError) as error:
                if not self._closed.is_set():
                    logger.error("A worker could not start, and will be tried again: %r", error)
                self._closed.wait(_RESTART_SECONDS)

    def _live_once(self) -> None:
        # Forking a process that has threads can deadlock the child.
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=worker.serve, args=(theirs,), daemon=True)
        with ours:
            # With their end closed here, the worker's death ends any read or write at once.
            with theirs, self._lock:
                if self._closed.is_set():
                    return
                process.start()
                self._process, self._killed = process, False
            try:
                ours.recv_bytes()
                self.warmed = True
                self._feed(ours, process)
            finally:
                with self._lock:
                    self._kill()
                    self._process = None
                process.join()

    def _feed(self, connection: Connection, process: BaseProcess) -> None:
        while not self._killed and (item := self._tasks.get()) is not None:
            if not process.is_alive():  # it died idle, through no fault of this task
                self._tasks.put(item)
                return
            future, task = item
            with self._lock:
                if not future.set_running_or_notify_cancel():
                    continue
                self._current = future
            succeeded, value = self._exchange(connection, task)
            with self._lock:
                self._current = None
            if succeeded:
                future.set_result(value)
            else:
                future.set_exception(value)
            del item, future, task, value  # an idle slot should not hold on to a large sample

    def _exchange(self, connection: Connection, task: Callable[[], Any]) -> tuple[bool, Any]:
        try:
            connection.send_bytes(pickle.dumps(task))
            succeeded, value = pickle.loads(connection.recv_bytes())
        except (EOFError, OSError):
            self._killed = True
            return False, WorkerLostError()
        except Exception as error:  # noqa: BLE001 - what cannot be pickled fails its task alone
            return False, error
        return succeeded, value
