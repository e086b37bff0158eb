"""The default comparison of 36 models on bladder_cancer, beside surpyval's fit_best of 18."""

from collections.abc import Iterator

import surpyval

import lifemath
from benchmarks.search import jittered_bladder
from benchmarks.timing import Race, race


def run() -> Iterator[Race]:
    yield race(
        "every model",
        jittered_bladder,
        lambda x: lifemath.compare(x, rank_by="aic").ranking[0].score,
        {"surpyval": lambda x: surpyval.fit_best(x).aic()},
        lambda ours, theirs: ours <= theirs + 1e-3,
        target=1,
        rounds=7,
    )
