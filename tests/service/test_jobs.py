"""The scheduler and the store, on real worker processes."""

import json
import time
from contextlib import closing

import psutil
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from service.jobs.database import metadata, open_sqlite
from service.jobs.job import Job, JobKind, new_job_id
from service.jobs.pool import WorkerPool
from service.jobs.scheduler import Scheduler
from service.jobs.store import JobStore
from tests.service.chores import Chores
from tests.service.support import eventually

KIND = JobKind("chores", "/chores", Chores, lambda chores: chores)


@pytest.fixture(scope="module")
def pool():
    with WorkerPool(2) as pool:
        eventually(lambda: pool.warm)
        yield pool


@pytest.fixture
def store(tmp_path):
    with closing(JobStore(open_sqlite(tmp_path / "jobs.sqlite3"), lease_seconds=2)) as store:
        yield store


@pytest.fixture
def scheduler(store, pool):
    with closing(Scheduler(store, pool, [KIND], lambda job: None)) as scheduler:
        yield scheduler


def new_job(**fields):
    return Job(new_job_id(), KIND.name, 1, time.time(), **fields)


def submit(scheduler, *steps):
    chores = Chores(steps=[(name, str(value)) for name, value in steps])
    return scheduler.add(new_job(), chores.model_dump_json(), chores, 100)


def outcome(store, job):
    eventually(lambda: store.get(job.id).finished)
    job = store.get(job.id)
    return job.state, json.loads(job.result or job.error)


def test_results_keep_the_order_of_their_tasks(scheduler, store):
    job = submit(scheduler, ("nap", 0.2), *(("echo", i) for i in range(100)))
    assert outcome(store, job) == ("succeeded", ["0.2", *map(str, range(100))])


def test_workers_use_one_blas_thread(scheduler, store):
    job = submit(scheduler, ("getenv", "OPENBLAS_NUM_THREADS"))
    assert outcome(store, job) == ("succeeded", ["1"])


def test_a_short_job_overtakes_a_long_one_that_reports_progress(scheduler, store):
    long = submit(scheduler, *[("nap", 0.02)] * 20_000)
    eventually(lambda: store.get(long.id).progress > 0)
    assert outcome(store, submit(scheduler, ("echo", "a"))) == ("succeeded", ["a"])
    assert store.get(long.id).progress < 0.5


def test_cancelling_kills_only_that_jobs_worker(scheduler, store, tmp_path):
    marker = tmp_path / "pid"
    job = submit(scheduler, ("hang", marker))
    pid = int(eventually(lambda: marker.exists() and marker.read_text()))
    other = submit(scheduler, ("nap", 0.7))
    store.cancel(job.id)  # as another process would: the scheduler finds its lease gone
    eventually(lambda: not psutil.pid_exists(pid))
    assert outcome(store, other) == ("succeeded", ["0.7"])
    assert store.get(job.id).state == "cancelled"


def test_a_task_runs_again_when_its_worker_dies(scheduler, store, tmp_path):
    job = submit(scheduler, ("die_once", tmp_path / "tally"), ("echo", "b"))
    assert outcome(store, job) == ("succeeded", ["survived", "b"])


def test_a_job_that_keeps_killing_workers_fails(scheduler, store, tmp_path):
    state, error = outcome(store, submit(scheduler, ("die", tmp_path / "tally")))
    assert state == "failed"
    assert "died 3 times" in error["detail"]
    assert (tmp_path / "tally").read_text() == "xxx"


def test_errors_become_problems_and_internal_ones_stay_in_the_log(scheduler, store, caplog):
    state, error = outcome(store, submit(scheduler, ("refuse", "Too few")))
    assert (state, error["status"], error["detail"]) == ("failed", 422, "data: Too few.")
    state, error = outcome(store, submit(scheduler, ("crash", "private")))
    assert (state, error["status"]) == ("failed", 500)
    assert "private" not in error["detail"]
    assert "private" in caplog.text


def test_an_abandoned_job_is_taken_over_and_gets_one_result(scheduler, store):
    request = Chores(steps=[("echo", "a")]).model_dump_json()
    abandoned = store.add(new_job(), request, claimed=True, max_unfinished=9)
    doomed = store.add(new_job(attempts=2), request, claimed=True, max_unfinished=9)
    assert store.claim() is None
    eventually(lambda: store.get(abandoned.id).attempts == 2)
    assert store.finish(abandoned, result='"late"') is None
    assert outcome(store, abandoned) == ("succeeded", ["a"])
    assert outcome(store, doomed)[0] == "failed"


def test_a_job_that_outlasts_its_lease_keeps_it(scheduler, store):
    job = submit(scheduler, ("nap", 2.5))
    assert outcome(store, job) == ("succeeded", ["2.5"])
    assert store.get(job.id).attempts == 1


def test_deleting_a_job_removes_its_data(store):
    job = store.add(new_job(), "{}", claimed=False, max_unfinished=1)
    assert store.request_of(job.id) == "{}"
    assert store.delete(job.id)
    assert store.request_of(job.id) is None


def test_the_migrations_make_the_tables_that_the_code_uses(tmp_path):
    engine = open_sqlite(tmp_path / "100% odd?.sqlite3")
    with engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    engine.dispose()
