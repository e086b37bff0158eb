"""The service on a real Dask cluster."""

from contextlib import ExitStack

import psutil

from tests.service.engines import dask
from tests.service.jobs import (
    CDF,
    SMALL_FIT,
    STUDY,
    result_at,
    start,
    undisturbed_fit,
    undisturbed_study,
)
from tests.service.processes import start_study_and_freeze_midway
from tests.service.support import answer, eventually, free_port, problem, serving


def test_a_study_outlasts_a_worker_and_then_the_scheduler(tmp_path):
    port = str(free_port())
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:

        def start_cluster(size):
            scheduler = stack.enter_context(dask(tmp_path, "scheduler", "--port", port))
            options = ["worker", address, "--nthreads", "1", "--no-nanny"]
            workers = [stack.enter_context(dask(tmp_path, *options)) for _ in range(size)]
            eventually(lambda: f"lifemath_workers {size}.0" in client.get("/metrics").text)
            return scheduler, workers

        client = stack.enter_context(
            serving(tmp_path, until="/healthz", dask_scheduler=address, lease_seconds=2)
        )
        problem(client.get("/readyz"), 503)
        assert answer(client.get(CDF))["values"] == [0]
        early = start(client, "/v1/fits", SMALL_FIT)
        assert answer(client.get(early))["state"] == "queued"

        scheduler, (victim, survivor) = start_cluster(2)
        answer(client.get("/readyz"))
        assert result_at(client, early) == undisturbed_fit()
        assert psutil.Process(client.process.pid).children() == []

        study = start_study_and_freeze_midway(client, [victim, survivor])
        victim.kill()
        survivor.resume()
        assert result_at(client, study) == undisturbed_study()

        # If cancelling left its tasks behind, nothing below would end.
        endless = start(client, "/v1/simulations", STUDY | {"replicates": 500_000})
        assert result_at(client, start(client, "/v1/fits", SMALL_FIT)) == undisturbed_fit()
        job_id = endless.rpartition("/")[2]
        assert answer(client.post(f"/v1/jobs/{job_id}/cancel"))["state"] == "cancelled"

        study = start_study_and_freeze_midway(client, [survivor])
        scheduler.kill()
        survivor.kill()
        eventually(lambda: client.get("/readyz").status_code == 503)
        start_cluster(1)
        assert result_at(client, study) == undisturbed_study()
        client.process.terminate()
        assert client.process.wait(60) == 0
