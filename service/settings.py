"""What an operator can set, through LIFEMATH_* environment variables."""

import tempfile
from pathlib import Path

import joblib
import platformdirs
from pydantic import Field, PositiveInt, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict


class SettingsError(Exception):
    """The service cannot start with these settings."""


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="LIFEMATH_", env_ignore_empty=True, frozen=True)

    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("lifemath", False))
    workers: PositiveInt = Field(default_factory=joblib.cpu_count)
    max_body_bytes: PositiveInt = 64 * 2**20
    max_points: PositiveInt = 1_000_000
    max_queued_jobs: PositiveInt = 1_000
    max_job_work: PositiveInt = 1_000_000_000

    @property
    def database_file(self) -> Path:
        return self.data_dir.expanduser() / "lifemath.sqlite3"


def load_settings() -> Settings:
    """Read the environment, and make sure that the data directory can be written."""
    try:
        settings = Settings()
    except ValidationError as error:
        faults = (f"LIFEMATH_{str(e['loc'][0]).upper()}: {e['msg']}" for e in error.errors())
        raise SettingsError("; ".join(faults)) from None
    directory = settings.database_file.parent
    try:
        directory.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=directory).close()
    except OSError as error:
        raise SettingsError(
            f"cannot write to {directory} ({error.strerror}). "
            "Set LIFEMATH_DATA_DIR to a writable directory."
        ) from None
    return settings
