"""Makes a long-lived process start and stop sooner."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def loading_for_good() -> Iterator[None]:
    """Exempt what is loaded here from garbage collection, which would scan it over and over."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
