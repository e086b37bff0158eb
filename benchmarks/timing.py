"""Timing lifemath beside its peers."""

import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np

Contender = Callable[[Any], Any]


@dataclass(frozen=True)
class Race:
    """Median seconds, and the median of each round's ratio, against the fastest peer."""

    title: str
    ours: float
    peer: str
    theirs: float
    ratio: float
    target: float

    def __str__(self) -> str:
        verdict = "met" if self.ratio >= self.target else "MISSED"
        return (
            f"{self.title:<46} {1e3 * self.ours:9.3f} ms   {self.peer:<13}"
            f"{1e3 * self.theirs:10.3f} ms {self.ratio:8.2f}x   target {self.target:.2g}x {verdict}"
        )


def race(
    title: str,
    make_input: Callable[[np.random.Generator], Any],
    ours: Contender,
    peers: Mapping[str, Contender],
    agree: Callable[[Any, Any], bool],
    *,
    target: float,
    rounds: int = 15,
) -> Race:
    """Run the contenders in turn on a fresh input each round, after one round to warm up."""
    generator = np.random.default_rng(2024)
    seconds: dict[str, list[float]] = {name: [] for name in ("lifemath", *peers)}
    for _ in range(rounds + 1):
        given = make_input(generator)
        answers = {}
        for name, contender in {"lifemath": ours, **peers}.items():
            with warnings.catch_warnings(action="ignore"):
                began = time.perf_counter()
                answers[name] = contender(given)
                seconds[name].append(time.perf_counter() - began)
        for name in peers:
            if not agree(answers["lifemath"], answers[name]):
                raise AssertionError(f"{title}: the answers differ: {answers}")
    own = seconds.pop("lifemath")[1:]
    fastest = min(seconds, key=lambda name: median(seconds[name][1:]))
    theirs = seconds[fastest][1:]
    ratio = median(peer / mine for peer, mine in zip(theirs, own, strict=True))
    return Race(title, median(own), fastest, median(theirs), ratio, target)
