"""Every kind of fit has a page, whatever kind of data it was fitted to."""

import pytest

import lifemath

_TIMES = [3, 5, 6, 9, 14, 16, 21, 30]
_DATA = {
    "right-truncated": lifemath.Data(_TIMES, cutoff=[time + 20 for time in _TIMES]),
    "late entry": lifemath.Data(_TIMES, entry=[time / 2 for time in _TIMES]),
    "intervals": lifemath.Data(lower=_TIMES, upper=[time + 4 for time in _TIMES]),
}


@pytest.mark.usefixtures("undrawn")
@pytest.mark.parametrize("kind", _DATA)
def test_a_posterior_has_a_page(kind):
    priors = {"rate": {"between": [0.02, 0.2]}}
    fit = lifemath.fit("exponential", _DATA[kind], method="bayes", priors=priors, draws=200, seed=1)
    page = fit.report()
    assert "The median life, by which half of the units fail" in page
    assert ("outlive their cutoffs" in page) == (kind == "right-truncated")
