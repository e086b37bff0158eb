"""Jobs as the routes see them: submitting, waiting and ending, without blocking the event loop."""

import asyncio
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from service.jobs.job import Body, Job, JobKind, JobState, new_job_id
from service.jobs.pool import WorkerPool
from service.jobs.scheduler import Scheduler
from service.jobs.store import JobStore, QueueFullError
from service.problems import ProblemError, invalid, not_found
from service.settings import Settings

# How often a waiter looks for the end of a job that another process runs.
_POLL_SECONDS = 0.5

_Waiter = asyncio.Future[Job | None]


class JobManager:
    def __init__(
        self, store: JobStore, pool: WorkerPool, kinds: Iterable[JobKind[Any]], settings: Settings
    ) -> None:
        self._store = store
        self._pool = pool
        self._settings = settings
        self._loop = asyncio.get_running_loop()
        self._waiters: dict[str, set[_Waiter]] = {}
        self._dismissed = False
        self._scheduler = Scheduler(store, pool, kinds, self._announce)

    def close(self) -> None:
        self._scheduler.close()

    def dismiss_waiters(self) -> None:
        """Answer every waiting request now, with its job as it stands."""
        self._dismissed = True
        for job_id in self._waiters:
            self._wake(job_id, None)

    async def is_ready(self) -> bool:
        await self.page(1, None, None)  # raises if the database does not answer
        return self._pool.warm

    async def submit(self, kind: JobKind[Body], body: Body, wait: float) -> Job:
        """Check and commit a job, then give it `wait` seconds to end."""
        job_id = new_job_id()
        with self._watching(job_id) as waiter:
            job = await asyncio.to_thread(self._add, job_id, kind, body)
            return await self._wait(job, waiter, wait)

    async def get(self, job_id: str, wait: float = 0.0) -> Job:
        with self._watching(job_id) as waiter:
            return await self._wait(await self._read(job_id), waiter, wait)

    async def request_of(self, job_id: str) -> str:
        request = await asyncio.to_thread(self._store.request_of, job_id)
        if request is None:
            raise _no_such_job()
        return request

    async def page(self, limit: int, before: str | None, state: JobState | None) -> list[Job]:
        return await asyncio.to_thread(self._store.page, limit, before, state)

    async def cancel(self, job_id: str) -> Job:
        job = await asyncio.to_thread(self._store.cancel, job_id)
        if job is None:
            raise _no_such_job()
        self._scheduler.stop(job_id)
        self._wake(job_id, job)
        return job

    async def delete(self, job_id: str) -> None:
        if not await asyncio.to_thread(self._store.delete, job_id):
            raise _no_such_job()
        self._scheduler.stop(job_id)
        self._wake(job_id, None)

    def _add(self, job_id: str, kind: JobKind[Body], body: Body) -> Job:
        plan = kind.plan(body)
        settings = self._settings
        if plan.work > settings.max_job_work:
            raise invalid(
                ("body",),
                f"This job would fit {plan.work:,} observations, and the limit is "
                f"{settings.max_job_work:,}. Ask for less, or raise LIFEMATH_MAX_JOB_WORK.",
            )
        job = Job(job_id, kind.name, plan.work, created_at=time.time())
        try:
            return self._scheduler.add(job, body.model_dump_json(), plan, settings.max_queued_jobs)
        except QueueFullError:
            detail = (
                f"{settings.max_queued_jobs:,} jobs are already queued or running. "
                "Try again shortly, or raise LIFEMATH_MAX_QUEUED_JOBS."
            )
            raise ProblemError(429, detail, headers={"Retry-After": "1"}) from None

    async def _read(self, job_id: str) -> Job:
        job = await asyncio.to_thread(self._store.get, job_id)
        if job is None:
            raise _no_such_job()
        return job

    async def _wait(self, job: Job, waiter: _Waiter, seconds: float) -> Job:
        deadline = self._loop.time() + seconds
        while not (job.finished or self._dismissed) and (left := deadline - self._loop.time()) > 0:
            await asyncio.wait([waiter], timeout=min(left, _POLL_SECONDS))
            job = (waiter.result() if waiter.done() else None) or await self._read(job.id)
        return job

    @contextmanager
    def _watching(self, job_id: str) -> Iterator[_Waiter]:
        """Listen from before the job is read or written, so that its end cannot be missed."""
        waiter: _Waiter = self._loop.create_future()
        waiters = self._waiters.setdefault(job_id, set())
        waiters.add(waiter)
        try:
            yield waiter
        finally:
            waiters.remove(waiter)
            if not waiters:
                del self._waiters[job_id]

    def _announce(self, job: Job) -> None:
        self._loop.call_soon_threadsafe(self._wake, job.id, job)

    def _wake(self, job_id: str, job: Job | None) -> None:
        for waiter in self._waiters.get(job_id, ()):
            if not waiter.done():
                waiter.set_result(job)


def _no_such_job() -> ProblemError:
    return not_found("id", "There is no job with this id. GET /v1/jobs lists the jobs.")
