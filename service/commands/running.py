"""Runs a plan on this computer, with progress on a terminal."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from lifemath.tasks import Plan

T = TypeVar("T")

# Starting the workers takes about a second, so they are for work that would take longer than this.
_WORTH_SECONDS = 4.0
# The first tasks also pay for imports, and say little about the rest.
_TRIAL_SECONDS = 0.5


class LocalRunner:
    """Works in this process until the rest looks long enough to share between the CPUs."""

    def __init__(
        self, workers: int | None, advance: Callable[[float], None], worth: float = _WORTH_SECONDS
    ) -> None:
        self._workers = workers
        self._advance = advance
        self._worth = worth

    def __call__(self, tasks: Sequence[Callable[[], T]], share: float) -> Iterator[T]:
        for result in self._results(tasks):
            self._advance(share / len(tasks))
            yield result

    def _results(self, tasks: Sequence[Callable[[], T]]) -> Iterator[T]:
        began = time.monotonic()
        for done, task in enumerate(tasks):
            spent, left = time.monotonic() - began, len(tasks) - done
            long = spent > min(_TRIAL_SECONDS, self._worth) and spent * left > self._worth * done
            if done and left > 1 and long and self._workers != 1:
                yield from self._shared(tasks[done:])
                return
            yield task()

    def _shared(self, tasks: Sequence[Callable[[], T]]) -> Iterator[T]:
        import joblib

        workers = min(self._workers or joblib.cpu_count(), len(tasks))
        with joblib.parallel_config("loky", inner_max_num_threads=1):
            parallel = joblib.Parallel(workers, return_as="generator", max_nbytes=None)
            yield from parallel(joblib.delayed(task)() for task in tasks)


def run_plan(plan: Plan[T], label: str, workers: int | None) -> T:
    if not sys.stderr.isatty():
        return plan.run(LocalRunner(workers, lambda _: None))
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as progress:
        bar = progress.add_task(label, total=1.0)
        return plan.run(LocalRunner(workers, lambda share: progress.advance(bar, share)))
