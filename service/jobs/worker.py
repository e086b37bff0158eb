"""The inside of a worker process. Importing this must not load NumPy: see `serve`."""

import multiprocessing
import os
import pickle
import signal
import threading
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def serve(connection: Connection) -> None:
    """Announce readiness, then answer each pickled task with (succeeded, value or error)."""
    # BLAS reads these once, as it loads. The workers already fill the CPUs between them.
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
    # Ctrl-C reaches the whole process group, and the parent decides what happens to the jobs.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    _warm_up()
    with suppress(EOFError, OSError):
        connection.send_bytes(b"")
        while True:
            connection.send_bytes(_run(connection.recv_bytes()))


def _run(task: bytes) -> bytes:
    try:
        return pickle.dumps((True, pickle.loads(task)()))
    except Exception as error:  # noqa: BLE001 - raised again in the parent
        error.add_note(f"In the worker:\n{traceback.format_exc()}")
        return pickle.dumps((False, error))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _warm_up() -> None:
    """Pay for the imports and the first call now, rather than in somebody's job."""
    from lifemath import Data
    from lifemath.estimation.fit import plan_fit
    from lifemath.tasks import run_here

    plan_fit("weibull", Data(time=[1.0, 2.0, 4.0])).run(run_here)
