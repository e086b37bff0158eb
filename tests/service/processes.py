"""Interrupting real processes in the middle of a job, and what the job must still answer."""

import time
from functools import cache

import orjson
import psutil

import lifemath
from service.wire import encode
from tests.service.support import answer, eventually

SMALL_FIT = {"distribution": "weibull", "data": {"time": [5, 8, 13, 20]}}
CDF = "/v1/distributions/exponential/cdf?rate=1&x=0"
_DESIGN = {"sizes": [200, 400], "methods": ["mle", "mps"], "replicates": 1500, "seed": 7}
_TRUTH = {"distribution": "weibull", "params": {"shape": 2, "scale": 3}}
STUDY = _TRUTH | _DESIGN


@cache
def undisturbed_study():
    return orjson.loads(
        encode(lifemath.simulate(lifemath.distribution(*_TRUTH.values()), **_DESIGN))
    )


def undisturbed_fit():
    return orjson.loads(encode(lifemath.fit("weibull", SMALL_FIT["data"]["time"])))


def start(client, path, body, **options):
    response = client.post(path, json=body, **options)
    assert response.is_success, response.text
    return response.headers["Location"]


def result_at(client, location):
    job = answer(client.get(f"{location}?wait=80"))
    assert job["state"] == "succeeded", job
    return job["result"]


def workers_under(process):
    children = psutil.Process(process.pid).children()
    return [c for c in children if not has_ended(c) and "spawn_main" in " ".join(c.cmdline())]


def worker_of(client):
    (worker,) = workers_under(client.process)
    return worker


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def start_study_and_freeze_midway(client, workers):
    """The workers run in short bursts, so that no machine is fast enough to finish first."""

    def has_begun():
        for worker in workers:
            worker.resume()
        time.sleep(0.01)
        for worker in workers:
            worker.suspend()
        return answer(client.get(location))["progress"] > 0

    location = start(client, "/v1/simulations", STUDY)
    eventually(has_begun)
    assert answer(client.get(location))["state"] == "running"
    return location


def kill_service(client, frozen):
    """SIGKILL the service alone, and check that it leaves no process behind."""
    children = psutil.Process(client.process.pid).children(recursive=True)
    assert children
    client.process.kill()
    client.process.wait()
    for worker in frozen:
        worker.resume()
    eventually(lambda: all(map(has_ended, children)))
