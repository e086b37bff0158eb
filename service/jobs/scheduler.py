"""Claims jobs, runs each in a thread of its own, keeps their leases alive, and removes old ones."""

import logging
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from lifemath.tasks import Plan
from service.db.job import Job, JobKind
from service.db.jobs import JobStore
from service.http.idempotency import RequestKey
from service.jobs.attempt import Attempt
from service.jobs.backend import Backend
from service.jobs.lanes import FreeSlots
from service.jobs.runner import TaskRunner
from service.jobs.uptime import DatabaseUptime
from service.settings import Settings
from service.telemetry.outage import is_outage

logger = logging.getLogger(__name__)

# Also how soon progress shows, and how soon another replica's cancellation takes effect.
_LONGEST_TICK_SECONDS = 0.5
_FEWEST_TICKS_PER_LEASE = 10
_PURGE_BATCH = 20
_SECONDS_PER_DAY = 86_400


class Scheduler:
    def __init__(
        self,
        store: JobStore,
        backend: Backend,
        kinds: Iterable[JobKind[Any]],
        settings: Settings,
        on_finish: Callable[[Job, str | None], None],
    ) -> None:
        self._store = store
        self._backend = backend
        self._kinds = {kind.name: kind for kind in kinds}
        self._settings = settings
        self._on_finish = on_finish
        self._tick = min(_LONGEST_TICK_SECONDS, settings.lease_seconds / _FEWEST_TICKS_PER_LEASE)
        self._uptime = DatabaseUptime(settings.lease_seconds)
        self._free_slots = FreeSlots(self._kinds)
        self._threads = ThreadPoolExecutor(self._free_slots.most, "job")
        self._running: dict[Job, TaskRunner] = {}
        self._backlog: set[str] = set()  # the lanes in which older jobs may be queued
        self._closing = False
        self._wake = threading.Event()
        self._keeper = threading.Thread(target=self._maintain, name="scheduler", daemon=True)
        self._keeper.start()

    def add(
        self, job: Job, request: str, plan: Plan[Any], request_key: RequestKey | None = None
    ) -> Job:
        """Commit a job, and start it at once if it need not queue."""
        lane = job.lane
        start_now = lane not in self._backlog and self._free_slots.take(lane, self._backend.size)
        is_new = False
        try:
            stored = self._store.add(job, request, request_key, claimed=start_now)
            is_new = stored.id == job.id
        finally:
            if start_now and not is_new:
                self._free_slots.give_back(lane)
        if is_new and start_now:
            self._start(stored, plan)
        elif is_new:
            self._backlog.add(lane)
            self._wake.set()
        return stored

    def stop(self, job_id: str) -> None:
        """Free the workers of a job that was cancelled or deleted."""
        for job, runner in self._running.copy().items():
            if job.id == job_id:
                runner.stop()

    def close(self) -> None:
        """Put the running jobs back in the queue, for another replica or the next start."""
        self._closing = True
        self._wake.set()
        self._keeper.join()
        for runner in self._running.copy().values():
            runner.stop()
        self._threads.shutdown()

    def _maintain(self) -> None:
        next_tick = time.monotonic()
        while not self._closing:
            try:
                if time.monotonic() >= next_tick:
                    next_tick = time.monotonic() + self._tick
                    self._store.storage.recover()
                    self._renew_leases()
                    self._purge(until=time.monotonic() + self._tick / 5)
                self._fill_slots(until=next_tick)
            except Exception as error:
                if is_outage(error):  # which the storage logs, once
                    self._uptime.failed()
                else:
                    logger.exception("The scheduler failed, and will try again")
                time.sleep(max(0.0, next_tick - time.monotonic()))
                continue
            self._wake.wait(max(0.0, next_tick - time.monotonic()))
            self._wake.clear()

    def _renew_leases(self) -> None:
        running = self._running.copy()
        for lost in self._store.renew({job: run.progress for job, run in running.items()}):
            running[lost].stop()
        if self._store.storage.is_down:
            self._uptime.failed()
        else:
            self._uptime.answered()

    def _purge(self, until: float) -> None:
        cutoff = time.time() - self._settings.retention_days * _SECONDS_PER_DAY
        while self._store.purge(cutoff, _PURGE_BATCH) == _PURGE_BATCH:
            if time.monotonic() >= until:
                return

    def _fill_slots(self, until: float) -> None:
        while not self._closing and (lanes := self._free_slots.open_lanes(self._backend.size)):
            job = self._store.next_claimable(lanes, take_over=self._uptime.has_lasted_a_lease())
            if job is None:
                self._backlog.difference_update(lanes)
                return
            if job.state == "running" and not self._uptime.has_lasted_a_lease():
                return  # the database froze during that very query
            self._backlog.add(job.lane)
            if self._free_slots.take(job.lane, self._backend.size):
                self._claim(job)
            if time.monotonic() >= until:  # a long queue must not keep leases from renewal
                return

    def _claim(self, job: Job) -> None:
        claimed = None
        try:
            claimed = self._store.claim(job)
        finally:
            if claimed is None:
                self._free_slots.give_back(job.lane)
        if claimed is not None:
            if job.state == "running":
                logger.warning("Took over an abandoned job", extra={"fields": {"job_id": job.id}})
            self._start(claimed, None)

    def _start(self, job: Job, plan: Plan[Any] | None) -> None:
        seconds = self._settings.max_job_seconds
        runner = self._running[job] = TaskRunner(self._backend, job.lane, seconds)
        attempt = Attempt(job, self._kinds[job.kind], self._store, runner, seconds)
        self._threads.submit(self._run, attempt, plan)

    def _run(self, attempt: Attempt, plan: Plan[Any] | None) -> None:
        job = attempt.job
        try:
            if finished := attempt.run(plan):
                self._on_finish(finished, attempt.fit_status)
        except Exception:
            logger.exception("A job will run again", extra={"fields": {"job_id": job.id}})
        finally:
            del self._running[job]
            self._free_slots.give_back(job.lane)
            if job.lane in self._backlog:
                self._wake.set()
