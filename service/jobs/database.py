"""The tables, and opening a database with its schema up to date."""

import sqlite3
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config

_BUSY_SECONDS = 10

metadata = sa.MetaData()

# Times are seconds since 1970. JSON is stored as text, so that floats round-trip.
jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("owner", sa.Text, nullable=False, server_default=""),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("request_digest", sa.Text),
    sa.Column("work", sa.BigInteger, nullable=False),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("progress", sa.Double, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("lease", sa.Text),
    sa.Column("lease_expires_at", sa.Double),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("started_at", sa.Double),
    sa.Column("finished_at", sa.Double),
    sa.Column("error", sa.Text),
    sa.Column("result", sa.Text),
    sa.Index("jobs_by_state", "state", "id"),
    sa.Index("jobs_by_idempotency_key", "owner", "idempotency_key", unique=True),
)

# Apart from the job, because SQLite rewrites a whole row to renew its lease.
job_requests = sa.Table(
    "job_requests",
    metadata,
    sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("request", sa.Text, nullable=False),
)


def open_sqlite(file: Path) -> sa.Engine:
    file.parent.mkdir(parents=True, exist_ok=True)
    engine = sa.create_engine(
        sa.URL.create("sqlite", database=str(file)),
        connect_args={"timeout": _BUSY_SECONDS},
        max_overflow=-1,
        hide_parameters=True,  # keeps users' data out of the log
    )
    sa.event.listen(engine, "connect", _configure_sqlite)
    with engine.begin() as connection:
        # One process migrates at a time, and a migration is all or nothing.
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        _migrate(connection)
    return engine


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    for pragma in ("journal_mode = WAL", "synchronous = NORMAL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")


def _migrate(connection: sa.Connection) -> None:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "service.jobs:migrations")
    command.upgrade(config, "head")
