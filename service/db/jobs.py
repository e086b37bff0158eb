"""Every read and write of the jobs."""

import dataclasses
import secrets
import time
from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa

from service.db.engine import Now, begin_exclusive
from service.db.job import UNFINISHED, Job, JobState
from service.db.quota import check_room, size_of
from service.db.storage import Storage
from service.db.tables import job_files, job_requests, jobs
from service.http.idempotency import RequestKey, select_by_key

_READING = sa.select(job_files.c.reading).where(job_files.c.job_id == jobs.c.id).label("reading")
_COLUMNS: list[sa.ColumnElement[Any]] = [
    _READING if field.name == "reading" else jobs.c[field.name] for field in dataclasses.fields(Job)
]
_IS_UNFINISHED = sa.or_(*(jobs.c.state == state for state in UNFINISHED))
_IS_THIS = jobs.c.id == sa.bindparam("job_id")
_IS_ASKERS = jobs.c.owner == sa.bindparam("asker")
_NEW_EXPIRY = {"lease_expires_at": Now() + sa.bindparam("lease_seconds", type_=sa.Double)}

# Built once: making a statement costs more than running it.
_INSERT_JOB = jobs.insert().values(_NEW_EXPIRY)
_INSERT_REQUEST = job_requests.insert()
_COUNT_UNFINISHED = sa.select(sa.func.count()).where(_IS_UNFINISHED)
_COUNT_BY_STATE = (
    sa.select(jobs.c.state, sa.func.count()).where(_IS_UNFINISHED).group_by(jobs.c.state)
)
_SELECT_JOB = sa.select(*_COLUMNS).where(_IS_THIS, _IS_ASKERS)
_SELECT_BY_KEY = select_by_key(jobs, *_COLUMNS)
_SELECT_REQUEST = sa.select(job_requests.c.request).where(
    job_requests.c.job_id == sa.bindparam("job_id")
)
_UPDATE_IF_HELD = jobs.update().where(_IS_THIS, jobs.c.lease == sa.bindparam("held"))
_RENEW_IF_HELD = _UPDATE_IF_HELD.values(_NEW_EXPIRY)
_FINISH_IF_HELD = _UPDATE_IF_HELD.values(stored_bytes=jobs.c.stored_bytes + sa.bindparam("added"))
# Changes nothing, but waits or fails wherever a renewal would.
_RENEW_NOTHING = jobs.update().where(sa.false()).values(progress=0)
_CANCEL = jobs.update().where(_IS_THIS, _IS_ASKERS, _IS_UNFINISHED)
_DELETE = jobs.delete().where(_IS_THIS, _IS_ASKERS)

_IS_ABANDONED = sa.and_(jobs.c.state == "running", jobs.c.lease_expires_at < Now())
_IS_QUEUED = jobs.c.state == "queued"
_SELECT_ABANDONED, _SELECT_QUEUED = (
    sa.select(*_COLUMNS)
    .where(condition, jobs.c.lane.in_(sa.bindparam("lanes", expanding=True)))
    .order_by(jobs.c.id)
    .limit(1)
    for condition in (_IS_ABANDONED, _IS_QUEUED)
)
_CLAIM = (
    jobs.update()
    .where(_IS_THIS, jobs.c.attempts == sa.bindparam("seen"), sa.or_(_IS_ABANDONED, _IS_QUEUED))
    .values(_NEW_EXPIRY)
)


class QueueFullError(Exception):
    """As many jobs as the service allows are already unfinished."""


class JobStore:
    def __init__(
        self, storage: Storage, lease_seconds: float, max_unfinished: int, max_bytes: int
    ) -> None:
        self.storage = storage
        self._lease = {"lease_seconds": lease_seconds}
        self._max_unfinished = max_unfinished
        self._max_bytes = max_bytes

    def add(
        self, job: Job, request: str, request_key: RequestKey | None = None, *, claimed: bool
    ) -> Job:
        """Store a new job, or return the one that already has this idempotency key.

        Claiming it in the same commit saves a second one. Sync the storage before promising it.
        """
        if claimed:
            job = dataclasses.replace(job, **_claim_of(job))
        size = size_of(request, job.reading)
        row = {**vars(job), **self._lease, "stored_bytes": size}
        del row["reading"]
        with self.storage.writing() as connection:
            begin_exclusive(connection)
            if request_key is not None:
                if first := _find_by_key(connection, job.owner, request_key):
                    return first
                row |= request_key.columns()
            check_room(connection, job.owner, size, self._max_bytes)
            if connection.execute(_COUNT_UNFINISHED).scalar_one() >= self._max_unfinished:
                raise QueueFullError
            connection.execute(_INSERT_JOB, row)
            connection.execute(_INSERT_REQUEST, {"job_id": job.id, "request": request})
            if job.reading is not None:
                connection.execute(job_files.insert(), {"job_id": job.id, "reading": job.reading})
        return job

    def find(self, owner: str, request_key: RequestKey) -> Job | None:
        with self.storage.reading() as connection:
            job = _find_by_key(connection, owner, request_key)
        if job is not None:  # its own request may not have got as far as the sync
            self.storage.sync()
        return job

    def get(self, owner: str, job_id: str) -> Job | None:
        with self.storage.reading() as connection:
            row = connection.execute(_SELECT_JOB, {"job_id": job_id, "asker": owner}).first()
        return None if row is None else Job(*row)

    def request_of(self, job: Job) -> str | None:
        with self.storage.reading() as connection:
            request: str | None = connection.scalar(_SELECT_REQUEST, {"job_id": job.id})
        return request

    def page(self, owner: str, limit: int, before: str | None, state: JobState | None) -> list[Job]:
        """The newest jobs older than `before`, without their results."""
        columns = [column for column in _COLUMNS if column.name not in {"result", "reading"}]
        query = sa.select(*columns).where(_IS_ASKERS).order_by(jobs.c.id.desc()).limit(limit)
        if before is not None:
            query = query.where(jobs.c.id < before)
        if state is not None:
            query = query.where(jobs.c.state == state)
        with self.storage.reading() as connection:
            return [Job(**row) for row in connection.execute(query, {"asker": owner}).mappings()]

    def count_unfinished(self) -> dict[str, int]:
        with self.storage.reading() as connection:
            counts = {row[0]: row[1] for row in connection.execute(_COUNT_BY_STATE)}
        return dict.fromkeys(UNFINISHED, 0) | counts

    def next_claimable(self, lanes: Sequence[str], *, take_over: bool) -> Job | None:
        """A job whose lease has run out, if one may be taken over, or else the oldest queued."""
        with self.storage.reading() as connection:
            for query in (_SELECT_ABANDONED, _SELECT_QUEUED) if take_over else (_SELECT_QUEUED,):
                if (row := connection.execute(query, {"lanes": lanes}).first()) is not None:
                    return Job(*row)
        return None

    def claim(self, job: Job) -> Job | None:
        """Take the job's lease, unless another process was quicker."""
        claim = _claim_of(job)
        values = {"job_id": job.id, "seen": job.attempts, **self._lease, **claim}
        return dataclasses.replace(job, **claim) if self._change(_CLAIM, values) else None

    def renew(self, progress: Mapping[Job, float]) -> list[Job]:
        """Extend these jobs' leases and note their progress. Returns those no longer held."""
        with self.storage.writing() as connection:
            if not progress:
                connection.execute(_RENEW_NOTHING)
            return [
                job
                for job, done in progress.items()
                if not connection.execute(
                    _RENEW_IF_HELD, {**_holding(job), **self._lease, "progress": done}
                ).rowcount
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
        outcome |= {"finished_at": time.time(), "lease": None}
        added = {"added": size_of(result, error)}
        held = self._change(_FINISH_IF_HELD, _holding(job) | outcome | added)
        return dataclasses.replace(job, **outcome) if held else None

    def release(self, job: Job) -> None:
        """Put a job back in the queue, without counting the attempt against it."""
        fresh = {"state": "queued", "progress": 0.0, "started_at": None, "lease": None}
        self._change(_UPDATE_IF_HELD, {**_holding(job), **fresh, "attempts": job.attempts - 1})

    def cancel(self, owner: str, job_id: str) -> bool:
        """Cancel a job. Returns whether there was such a job that had not ended."""
        ended = {"state": "cancelled", "finished_at": time.time(), "lease": None}
        return self._change_and_sync(_CANCEL, {"job_id": job_id, "asker": owner, **ended})

    def delete(self, owner: str, job_id: str) -> bool:
        return self._change_and_sync(_DELETE, {"job_id": job_id, "asker": owner})

    def purge(self, ended_before: float, most: int) -> int:
        """Delete some of the jobs that have expired, and say how many were found."""
        query = sa.select(jobs.c.id).where(jobs.c.finished_at < ended_before).limit(most)
        with self.storage.reading() as connection:
            expired = connection.scalars(query).all()
        if expired:
            with self.storage.writing() as connection:
                # Without this, two replicas could deadlock on their owners' totals.
                begin_exclusive(connection)
                connection.execute(jobs.delete().where(jobs.c.id.in_(expired)))
        return len(expired)

    def _change(self, statement: sa.Executable, values: Mapping[str, Any]) -> bool:
        with self.storage.writing() as connection:
            return connection.execute(statement, values).rowcount > 0

    def _change_and_sync(self, statement: sa.Executable, values: Mapping[str, Any]) -> bool:
        changed = self._change(statement, values)
        self.storage.sync()
        return changed


def _claim_of(job: Job) -> dict[str, Any]:
    return {
        "state": "running",
        "progress": 0.0,
        "attempts": job.attempts + 1,
        "lease": secrets.token_hex(8),
        "started_at": time.time(),
    }


def _holding(job: Job) -> dict[str, Any]:
    return {"job_id": job.id, "held": job.lease}


def _find_by_key(connection: sa.Connection, owner: str, request_key: RequestKey) -> Job | None:
    row = request_key.find(connection, _SELECT_BY_KEY, owner)
    return None if row is None else Job(*row)
