"""Writes summaries.json: survival estimates by lifelines and surpyval, on seeded samples.

Run it with the packages of benchmarks/requirements.txt.
"""

import json
from pathlib import Path

import lifelines
import numpy as np
import surpyval


def listed(**columns):
    return {
        name: [
            value if np.isfinite(value) else None for value in np.asarray(column, float).tolist()
        ]
        for name, column in columns.items()
    }


def lives(generator, size, late):
    """Weibull lives in tenths, so that they tie, each given survival to its entry."""
    entry = late * np.round(8 * generator.random(size), 1) * (generator.random(size) < 0.5)
    life = np.ceil(10 * np.hypot(entry, 10 * generator.weibull(2, size))) / 10
    return entry, life, generator.integers(1, 5, size)


def kaplan_meier(generator, late):
    entry, life, count = lives(generator, 40, late)
    watch = np.round(entry + 0.1 + 20 * generator.random(40), 1)
    time, event = np.minimum(life, watch), life <= watch
    fitted = lifelines.KaplanMeierFitter().fit(time, event, entry=entry, weights=count)
    at = np.unique(time[event])
    at = at[fitted.predict(at) > 0]
    lower, upper = fitted.confidence_interval_.loc[at].to_numpy().T
    return {
        "peer": f"lifelines {lifelines.__version__}",
        "data": listed(time=time, event=event, count=count, entry=entry),
        **listed(time=at, sf=fitted.predict(at), lower=lower, upper=upper),
    }


def turnbull(generator, late, exact_share):
    entry, life, count = lives(generator, 40, late)
    first = np.round(entry + 0.5 + 10 * generator.random(40), 1)
    second = np.round(first + 0.5 + 8 * generator.random(40), 1)
    lower = np.where(life <= first, entry, np.where(life <= second, first, second))
    upper = np.where(life <= first, first, np.where(life <= second, second, np.inf))
    exact = generator.random(40) < exact_share
    lower, upper = np.where(exact, life, lower), np.where(exact, life, upper)
    fitted = surpyval.Turnbull.fit(
        xl=lower,
        xr=upper,
        n=count,
        tl=entry if late else None,
        turnbull_estimator="Kaplan-Meier",
        tol=1e-13,
        max_iter=100_000,
    )
    at = np.unique(upper[upper < np.inf])
    return {
        "peer": f"surpyval {surpyval.__version__}",
        "data": listed(
            lower=np.where(lower > 0, lower, -np.inf), upper=upper, count=count, entry=entry
        ),
        **listed(time=at, sf=fitted.sf(at)),
    }


if __name__ == "__main__":
    generator = np.random.default_rng(4)
    cases = [kaplan_meier(generator, late) for late in (False, True, True)]
    cases += [turnbull(generator, late, share) for late in (False, True) for share in (0, 0.3)]
    lines = ",\n".join(json.dumps(case) for case in cases)
    Path(__file__).with_name("summaries.json").write_text(f"[\n{lines}\n]\n")
