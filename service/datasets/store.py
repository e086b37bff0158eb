"""Every read and write of the uploaded data sets. Each method blocks, and is one transaction."""

import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import orjson
import sqlalchemy as sa

from lifemath.arrays import Array
from service.datasets.packing import FORMAT, pack, unpack
from service.jobs.database import datasets, job_files
from service.jobs.job import is_job_id, new_job_id
from service.jobs.storage import Storage
from service.wire import timestamp

Document = dict[str, Any]

_SUMMARY = (datasets.c.id, datasets.c.created_at, datasets.c.summary)


def is_uploaded(dataset_id: str) -> bool:
    """Whether this has the form of an uploaded data set's id, which no built-in name has."""
    return is_job_id(dataset_id)


class DatasetStore:
    def __init__(self, storage: Storage) -> None:
        self._storage = storage

    def add(self, owner: str, summary: Document, fields: Mapping[str, Array]) -> Document:
        dataset_id, now, text = new_job_id(), time.time(), orjson.dumps(summary).decode()
        row = {"id": dataset_id, "owner": owner, "created_at": now, "summary": text}
        row |= {"format": FORMAT, "sample": pack(fields)}
        with self._storage.writing() as connection:
            connection.execute(datasets.insert(), row)
        return _summary(dataset_id, now, text)

    def get(self, owner: str, dataset_id: str) -> tuple[Document, Document] | None:
        """The summary, and the fields of the sample."""
        query = sa.select(*_SUMMARY, datasets.c.format, datasets.c.sample)
        with self._storage.reading() as connection:
            row = connection.execute(query.where(_is(owner, dataset_id))).first()
        return None if row is None else (_summary(*row[:3]), unpack(*row[3:]))

    def page(self, owner: str, limit: int, before: str | None) -> list[Document]:
        """The summaries of the newest data sets older than `before`."""
        query = sa.select(*_SUMMARY).where(datasets.c.owner == owner)
        if before is not None:
            query = query.where(datasets.c.id < before)
        with self._storage.reading() as connection:
            rows = connection.execute(query.order_by(datasets.c.id.desc()).limit(limit))
            return [_summary(*row) for row in rows]

    def delete(self, owner: str, dataset_id: str) -> bool:
        with self._storage.writing() as connection:
            return connection.execute(datasets.delete().where(_is(owner, dataset_id))).rowcount > 0

    def add_reading(self, job_id: str, reading: str) -> None:
        """Record how a job's file was read. It lasts as long as the job."""
        # The job may be deleted already or, under a repeated Idempotency-Key, have its record.
        with suppress(sa.exc.IntegrityError), self._storage.writing() as connection:
            connection.execute(job_files.insert(), {"job_id": job_id, "reading": reading})

    def reading_of(self, job_id: str) -> str | None:
        query = sa.select(job_files.c.reading).where(job_files.c.job_id == job_id)
        with self._storage.reading() as connection:
            reading: str | None = connection.scalar(query)
        return reading


def _is(owner: str, dataset_id: str) -> sa.ColumnElement[bool]:
    return sa.and_(datasets.c.id == dataset_id, datasets.c.owner == owner)


def _summary(dataset_id: str, created_at: float, summary: str) -> Document:
    return {"id": dataset_id, **orjson.loads(summary), "created_at": timestamp(created_at)}
