"""An open database: its schema is kept current, and it can say whether it would take a job."""

import secrets
import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

import sqlalchemy as sa
from alembic.util import CommandError
from sqlalchemy.exc import SQLAlchemyError

from service.jobs.database import write_probes
from service.jobs.engine import create_engine, is_outage, migrate, reason_for
from service.outage import Outage

# More than a small job writes, so that the probe fails wherever such a job would.
_PROBE_BYTES = 64 * 2**10
_PROBE_SECONDS = 1.0
_LEAST_FREE_BYTES = 2**20


class NotMigratedError(SQLAlchemyError):
    """The tables may not be those that this version expects."""


class Storage:
    def __init__(self, url: sa.URL) -> None:
        """Never fails for want of the database: `migrate` is tried again until it answers."""
        self.engine = create_engine(url)
        self.migrated = False
        self._outage = Outage("The database")
        self._probed_at = -_PROBE_SECONDS
        self._directory: Path | None = None
        self._writer: AbstractContextManager[object] = nullcontext()
        if url.drivername == "sqlite":
            self._directory = Path(str(url.database)).parent
            # SQLite makes a second writer sleep and retry. A lock hands over at once.
            self._writer = threading.Lock()
        sa.event.listen(self.engine, "handle_error", self._note)
        self.migrate()

    def close(self) -> None:
        self.engine.dispose()

    def migrate(self) -> None:
        try:
            migrate(self.engine)
            self.migrated = True
        except CommandError:
            self._outage.began("a newer lifemath wrote it. Upgrade this one, or restore a backup")
        except SQLAlchemyError as error:
            self._outage.began(reason_for(error))

    def reading(self) -> sa.Connection:
        if not self.migrated:
            raise NotMigratedError
        return self.engine.connect()

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        with self.reading() as connection, self._writer, connection.begin():
            yield connection

    def takes_writes(self) -> bool:
        """A full disk or a read-only standby still answers reads, so only a write can tell."""
        if self._outage.reason is None and time.monotonic() < self._probed_at + _PROBE_SECONDS:
            return True
        if self._is_disk_full():
            self._outage.began("its disk is full")
            return False
        with self.writing() as connection:
            connection.execute(write_probes.update(), {"noise": secrets.token_bytes(_PROBE_BYTES)})
        self._probed_at = time.monotonic()
        self._outage.ended()
        return True

    def recover(self) -> None:
        """Do what an outage has left undone, and notice its end."""
        if not self.migrated:
            self.migrate()
        if self.migrated and self._outage.reason is not None:
            with suppress(SQLAlchemyError):
                self.takes_writes()

    def _is_disk_full(self) -> bool:
        with suppress(OSError):
            if self._directory is not None:
                return shutil.disk_usage(self._directory).free < _LEAST_FREE_BYTES
        return False

    def _note(self, context: sa.engine.ExceptionContext) -> None:
        error = context.sqlalchemy_exception
        if error is not None and is_outage(error) and not context.is_pre_ping:
            self._outage.began(reason_for(error))
