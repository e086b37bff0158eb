"""Writes fits.json: fits by lifelines and surpyval to seeded censored and truncated samples.

Run it with the packages of benchmarks/requirements.txt.
"""

import json
from pathlib import Path

import lifelines
import numpy as np
import surpyval
from make_summaries import listed

# Each peer's model, and our names for its parameters in its order.
LIFELINES = {
    "weibull": (lifelines.WeibullFitter, ("scale", "shape")),
    "lognormal": (lifelines.LogNormalFitter, ("mu", "sigma")),
    "loglogistic": (lifelines.LogLogisticFitter, ("scale", "shape")),
}
SURPYVAL = {
    "weibull": (surpyval.Weibull, ("scale", "shape")),
    "lognormal": (surpyval.LogNormal, ("mu", "sigma")),
    "logistic": (surpyval.Logistic, ("mu", "sigma")),
    "exponential": (surpyval.Exponential, ("rate",)),
}


def watched(generator, late):
    entry = late * np.round(8 * generator.random(40), 2) * (generator.random(40) < 0.6)
    life = np.round(np.hypot(entry, 10 * generator.weibull(2, 40)) + 0.01, 2)
    watch = np.round(entry + 0.1 + 20 * generator.random(40), 2)
    return np.minimum(life, watch), life <= watch, generator.integers(1, 5, 40), entry


def by_lifelines(generator, name, late):
    time, event, count, entry = watched(generator, late)
    fitter, names = LIFELINES[name]
    fitted = fitter().fit(time, event, entry=entry, weights=count)
    return {
        "about": "late entry" if late else "right censoring",
        "peer": f"lifelines {lifelines.__version__}",
        "method": "mle",
        "data": listed(time=time, event=event, count=count, entry=entry),
        "params": dict(zip(names, fitted.params_.tolist(), strict=True)),
        "standard_errors": dict(zip(names, fitted.summary["se(coef)"].tolist(), strict=True)),
        "loglik": fitted.log_likelihood_,
    }


def by_surpyval(generator, name, late):
    time, event, count, entry = watched(generator, late)
    kind = np.where(event, generator.choice([0, 2, -1], 40), 1)
    kind[(kind == -1) & (entry > 0)] = 0
    lower = np.where(kind == 2, np.maximum(np.floor(time - 0.01), entry + 0.005), time)
    upper = np.where(kind == 2, np.ceil(time), time)
    model, names = SURPYVAL[name]
    x = [[low, high] if k == 2 else low for low, high, k in zip(lower, upper, kind, strict=True)]
    fitted = model.fit(x, kind, count, tl=np.where(entry > 0, entry, -np.inf))
    lower, upper = np.where(kind == -1, -np.inf, lower), np.where(kind == 1, np.inf, upper)
    return {
        "about": "all censoring and late entry" if late else "all censoring",
        "peer": f"surpyval {surpyval.__version__}",
        "method": "mle",
        "data": listed(lower=lower, upper=upper, count=count, entry=entry),
        "params": dict(zip(names, fitted.params.tolist(), strict=True)),
        "loglik": -float(fitted.neg_ll()),
    }


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    cases = [
        {"distribution": name, **make(generator, name, late)}
        for make, names in ((by_lifelines, LIFELINES), (by_surpyval, SURPYVAL))
        for name in names
        for late in (False, True)
    ]
    lines = ",\n".join(map(json.dumps, cases))
    Path(__file__).with_name("fits.json").write_text(f"[\n{lines}\n]\n")
