"""The seam between long computations and whatever runs them."""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, TypeVar

T = TypeVar("T")
Result_co = TypeVar("Result_co", covariant=True)


class Runner(Protocol):
    """Runs pure, picklable tasks and yields their results in order.

    `share` is the part of the whole job, from 0 to 1, that these tasks make up.
    """

    def __call__(self, tasks: Sequence[Callable[[], T]], share: float, /) -> Iterator[T]: ...


class Plan(Protocol[Result_co]):
    """Validated work. `run` only coordinates: everything heavy happens inside tasks."""

    @property
    def work(self) -> int:
        """Observations to fit, summed over replicates, models and methods."""

    def run(self, runner: Runner) -> Result_co: ...


def run_here(tasks: Sequence[Callable[[], T]], _share: float, /) -> Iterator[T]:
    """The runner that works in the calling thread."""
    return (task() for task in tasks)
