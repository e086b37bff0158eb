"""Claims jobs, runs each in a thread of its own, and keeps their leases alive."""

import logging
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from sqlalchemy.exc import SQLAlchemyError

from lifemath.errors import InputError
from lifemath.tasks import Plan
from service.handlers import as_problem
from service.jobs.job import Job, JobKind
from service.jobs.pool import WorkerLostError, WorkerPool
from service.jobs.runner import MAX_ATTEMPTS, StoppedError, TaskRunner
from service.jobs.store import JobStore
from service.problems import ProblemError
from service.wire import encode

logger = logging.getLogger(__name__)

# More jobs run than there are workers, so that a short one gets in among the long ones.
_RUNNING_PER_WORKER = 4
_TICKS_PER_LEASE = 30


class Scheduler:
    def __init__(
        self,
        store: JobStore,
        pool: WorkerPool,
        kinds: Iterable[JobKind[Any]],
        on_finish: Callable[[Job], None],
    ) -> None:
        self._store = store
        self._pool = pool
        self._kinds = {kind.name: kind for kind in kinds}
        self._on_finish = on_finish
        capacity = _RUNNING_PER_WORKER * pool.size
        self._vacancies = threading.Semaphore(capacity)
        self._threads = ThreadPoolExecutor(capacity, "job")
        self._running: dict[Job, TaskRunner] = {}
        self._backlog = False  # whether older jobs may be queued
        self._closing = False
        self._wake = threading.Event()
        self._wake.set()
        self._keeper = threading.Thread(target=self._keep, name="scheduler", daemon=True)
        self._keeper.start()

    def add(self, job: Job, request: str, plan: Plan[Any], max_unfinished: int) -> Job:
        """Commit a job, and start it at once if it need not queue."""
        start_now = not self._backlog and self._vacancies.acquire(blocking=False)
        try:
            job = self._store.add(job, request, claimed=start_now, max_unfinished=max_unfinished)
        except BaseException:
            if start_now:
                self._vacancies.release()
            raise
        if start_now:
            self._start(job, plan)
        else:
            self._backlog = True
            self._wake.set()
        return job

    def stop(self, job_id: str) -> None:
        """Free the workers of a job that was cancelled or deleted."""
        for job, runner in self._running.copy().items():
            if job.id == job_id:
                runner.stop()

    def close(self) -> None:
        """Put the running jobs back in the queue, for the next start."""
        self._closing = True
        self._wake.set()
        self._keeper.join()
        for runner in self._running.copy().values():
            runner.stop()
        self._threads.shutdown()

    def _keep(self) -> None:
        tick = self._store.lease_seconds / _TICKS_PER_LEASE
        renewed_at = time.monotonic()
        while True:
            self._wake.wait(max(0.0, renewed_at + tick - time.monotonic()))
            self._wake.clear()
            if self._closing:
                return
            try:
                if time.monotonic() >= renewed_at + tick:
                    renewed_at = time.monotonic()
                    self._renew_leases()
                self._fill_vacancies(until=renewed_at + tick)
            except SQLAlchemyError as error:
                logger.error("The database failed, and will be tried again: %s", error)

    def _renew_leases(self) -> None:
        if running := self._running.copy():
            for lost in self._store.renew({job: run.progress for job, run in running.items()}):
                running[lost].stop()

    def _fill_vacancies(self, until: float) -> None:
        while not self._closing and self._vacancies.acquire(blocking=False):
            job = None
            try:
                job = self._store.claim()
            finally:
                self._backlog = job is not None
                if job is None:
                    self._vacancies.release()
            if job is None:
                return
            self._start(job, None)
            if time.monotonic() >= until:  # a long queue must not keep leases from renewal
                return

    def _start(self, job: Job, plan: Plan[Any] | None) -> None:
        runner = self._running[job] = TaskRunner(self._pool)
        self._threads.submit(self._attempt, job, plan, runner)

    def _attempt(self, job: Job, plan: Plan[Any] | None, runner: TaskRunner) -> None:
        try:
            if finished := self._run(job, plan, runner):
                self._on_finish(finished)
        except SQLAlchemyError as error:
            logger.error("Job %s will run again when its lease ends: %s", job.id, error)
        finally:
            del self._running[job]
            self._vacancies.release()
            if self._backlog:
                self._wake.set()

    def _run(self, job: Job, plan: Plan[Any] | None, runner: TaskRunner) -> Job | None:
        try:
            if job.attempts > MAX_ATTEMPTS:
                raise WorkerLostError
            result = encode((plan or self._plan_again(job)).run(runner))
        except StoppedError:
            self._store.release(job)
            return None
        except SQLAlchemyError:
            raise
        except Exception as error:  # noqa: BLE001 - whatever went wrong, the job must end
            problem = _failure(job, error).document()
            return self._store.finish(job, error=encode(problem).decode())
        return self._store.finish(job, result=result.decode())

    def _plan_again(self, job: Job) -> Plan[Any]:
        request = self._store.request_of(job.id)
        if request is None:
            raise StoppedError
        kind = self._kinds[job.kind]
        return kind.plan(kind.request_type.model_validate_json(request))


def _failure(job: Job, error: Exception) -> ProblemError:
    if isinstance(error, WorkerLostError):
        return ProblemError(
            500,
            f"The process running this job died {MAX_ATTEMPTS} times, perhaps for lack of "
            "memory. Send less data, or give the service more memory.",
        )
    if not isinstance(error, InputError):
        logger.error("Job %s failed", job.id, exc_info=error)
    return as_problem(error)
