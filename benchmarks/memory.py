"""The memory that a piece of work takes."""

import tracemalloc
from collections.abc import Callable


def peak_megabytes(work: Callable[[], object]) -> float:
    """The most that Python and NumPy hold at once for the work, in this process."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
