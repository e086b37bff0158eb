"""Every read and write of the jobs. Each method is one transaction."""

import dataclasses
import secrets
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa

from service.jobs.database import job_requests, jobs
from service.jobs.job import UNFINISHED, Job, JobState

LEASE_SECONDS = 15.0

_COLUMNS = [jobs.c[field.name] for field in dataclasses.fields(Job)]
_NO_LEASE = {"lease": None, "lease_expires_at": None}
_IS_UNFINISHED = sa.or_(*(jobs.c.state == state for state in UNFINISHED))

# Built once: making a statement costs more than running it.
_INSERT_JOB = jobs.insert()
_INSERT_REQUEST = job_requests.insert()
_COUNT_UNFINISHED = sa.select(sa.func.count()).where(_IS_UNFINISHED)
_SELECT_JOB = sa.select(*_COLUMNS).where(jobs.c.id == sa.bindparam("job_id"))
_SELECT_REQUEST = sa.select(job_requests.c.request).where(
    job_requests.c.job_id == sa.bindparam("job_id")
)
_UPDATE_IF_HELD = jobs.update().where(
    jobs.c.id == sa.bindparam("job_id"), jobs.c.lease == sa.bindparam("held")
)
_IS_ABANDONED = sa.and_(jobs.c.state == "running", jobs.c.lease_expires_at < sa.bindparam("now"))
_IS_QUEUED = jobs.c.state == "queued"
_SELECT_CLAIMABLE = [
    sa.select(*_COLUMNS).where(condition).order_by(jobs.c.id).limit(1)
    for condition in (_IS_ABANDONED, _IS_QUEUED)
]
_UPDATE_IF_CLAIMABLE = jobs.update().where(
    jobs.c.id == sa.bindparam("job_id"), sa.or_(_IS_ABANDONED, _IS_QUEUED)
)


class QueueFullError(Exception):
    """As many jobs as the service allows are already unfinished."""


class JobStore:
    def __init__(self, engine: sa.Engine, lease_seconds: float = LEASE_SECONDS) -> None:
        self._engine = engine
        self.lease_seconds = lease_seconds
        # SQLite has one writer, and makes the others sleep and retry. A lock hands over at once.
        self._writer = threading.Lock()

    def close(self) -> None:
        self._engine.dispose()

    def add(self, job: Job, request: str, *, claimed: bool, max_unfinished: int) -> Job:
        """Store a new job. Claiming it in the same commit saves a second one."""
        if claimed:
            job = dataclasses.replace(job, **self._claim_of(job))
        with self._writing() as connection:
            if connection.execute(_COUNT_UNFINISHED).scalar_one() >= max_unfinished:
                raise QueueFullError
            connection.execute(_INSERT_JOB, vars(job))
            connection.execute(_INSERT_REQUEST, {"job_id": job.id, "request": request})
        return job

    def get(self, job_id: str) -> Job | None:
        with self._engine.connect() as connection:
            row = connection.execute(_SELECT_JOB, {"job_id": job_id}).first()
        return None if row is None else Job(*row)

    def request_of(self, job_id: str) -> str | None:
        with self._engine.connect() as connection:
            request: str | None = connection.scalar(_SELECT_REQUEST, {"job_id": job_id})
        return request

    def page(self, limit: int, before: str | None, state: JobState | None) -> list[Job]:
        """The newest jobs older than `before`, without their results."""
        columns = [column for column in _COLUMNS if column is not jobs.c.result]
        query = sa.select(*columns).order_by(jobs.c.id.desc()).limit(limit)
        if before is not None:
            query = query.where(jobs.c.id < before)
        if state is not None:
            query = query.where(jobs.c.state == state)
        with self._engine.connect() as connection:
            return [Job(**row) for row in connection.execute(query).mappings()]

    def claim(self) -> Job | None:
        """Take the lease of a job whose runner has died, or else of the oldest queued one."""
        now = {"now": time.time()}
        with self._writing() as connection:
            for query in _SELECT_CLAIMABLE:
                while (row := connection.execute(query, now).first()) is not None:
                    job = Job(*row)
                    claim = self._claim_of(job)
                    values = {"job_id": job.id, **now, **claim}
                    # No row changes if another process claimed it first.
                    if connection.execute(_UPDATE_IF_CLAIMABLE, values).rowcount:
                        return dataclasses.replace(job, **claim)
        return None

    def renew(self, progress: Mapping[Job, float]) -> list[Job]:
        """Extend these jobs' leases and note their progress. Returns those no longer held."""
        expiry = time.time() + self.lease_seconds
        with self._writing() as connection:
            return [
                job
                for job, done in progress.items()
                if not _update_if_held(connection, job, progress=done, lease_expires_at=expiry)
            ]

    def finish(
        self, job: Job, *, result: str | None = None, error: str | None = None
    ) -> Job | None:
        """Record how a job ended, unless its lease was lost meanwhile."""
        outcome: dict[str, Any] = (
            {"state": "succeeded", "result": result, "progress": 1.0}
            if error is None
            else {"state": "failed", "error": error}
        )
        outcome |= {"finished_at": time.time(), **_NO_LEASE}
        with self._writing() as connection:
            held = _update_if_held(connection, job, **outcome)
        return dataclasses.replace(job, **outcome) if held else None

    def release(self, job: Job) -> None:
        """Put a job back in the queue, without counting the attempt against it."""
        fresh = {"state": "queued", "progress": 0.0, "started_at": None, **_NO_LEASE}
        with self._writing() as connection:
            _update_if_held(connection, job, attempts=job.attempts - 1, **fresh)

    def cancel(self, job_id: str) -> Job | None:
        """Cancel a job unless it has ended, and return it as it now is."""
        statement = jobs.update().where(jobs.c.id == job_id, _IS_UNFINISHED)
        with self._writing() as connection:
            connection.execute(
                statement, {"state": "cancelled", "finished_at": time.time(), **_NO_LEASE}
            )
        return self.get(job_id)

    def delete(self, job_id: str) -> bool:
        with self._writing() as connection:
            return connection.execute(jobs.delete().where(jobs.c.id == job_id)).rowcount > 0

    def _claim_of(self, job: Job) -> dict[str, Any]:
        now = time.time()
        return {
            "state": "running",
            "progress": 0.0,
            "attempts": job.attempts + 1,
            "lease": secrets.token_hex(8),
            "lease_expires_at": now + self.lease_seconds,
            "started_at": now,
        }

    @contextmanager
    def _writing(self) -> Iterator[sa.Connection]:
        with self._writer, self._engine.begin() as connection:
            yield connection


def _update_if_held(connection: sa.Connection, job: Job, **values: Any) -> bool:
    values |= {"job_id": job.id, "held": job.lease}
    return connection.execute(_UPDATE_IF_HELD, values).rowcount > 0
