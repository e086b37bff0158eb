"""Failure modes and composites on the page."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

from tests.service.web.support import expect_no_sideways_scroll, expect_plot, paste, start

MODES = ["<b>leak</b>", "wear"]
LIVES = np.random.default_rng(2).weibull([1.0, 5.0], (80, 2)) * [400, 200]
HOURS, CAUSES = np.minimum(LIVES.min(axis=1), 220), LIVES.argmin(axis=1)
ROWS = (f"{t}\t{MODES[c] if t < 220 else ''}\n" for t, c in zip(HOURS, CAUSES, strict=True))
CELLS = "Hours\tFailure mode\n" + "".join(ROWS)


def test_the_modes_get_a_series_and_the_ranked_models_ignore_them(page):
    start(page)
    page.locator("[name=models]").evaluate("select => select.value = 'composites'")
    paste(page, CELLS)
    modes = page.locator("#modes")
    cured = modes.get_by_role("row", name=MODES[0]).get_by_role("cell").nth(1)
    # With leaks cured, what remains is the Weibull of wear, censored by everything else.
    wear = stats.CensoredData.right_censored(HOURS, (CAUSES == 0) | (HOURS == 220))
    expected = stats.weibull_min(*stats.weibull_min.fit(wear, floc=0)).ppf(0.1)
    assert float(cured.inner_text().split()[0]) == pytest.approx(expected, rel=5e-3)
    expect(page.locator("#fit-view b")).to_have_count(0)
    modes.get_by_text("Taken by each mode").click()
    expect_plot(modes, "Taken by each mode plot")

    with page.expect_request(lambda request: request.url.endswith("/v1/fits")) as refit:
        page.get_by_role("button", name="Series of Weibull and Lognormal").click()
    assert refit.value.post_data_json["modes"] == []
    expect_plot(page.locator("#model"), "Probability plot: Series of Weibull and Lognormal")
    expect_no_sideways_scroll(page)


def test_few_failures_ask_for_calibrated_bounds_and_keep_walds_if_none_come(page):
    def without_calibration(route):
        asked = route.request.post_data_json
        if asked["intervals"] == "calibrated":
            route.abort()
        else:
            route.continue_(post_data=asked | {"intervals": "wald"})

    start(page)
    page.locator("[name=models]").evaluate("select => select.value = 'positive'")
    page.route("**/v1/fits/*/predictions", without_calibration)
    page.get_by_label("Or try a published sample").select_option("shock_absorbers")
    with page.expect_request(lambda sent: "calibrated" in (sent.post_data or "")):
        page.get_by_role("button", name="Use this example").click()
    expect(page.locator("#modes")).to_contain_text("The ranges are 95% Wald bounds")
    expect(page.locator("#modes .notice")).to_have_text([re.compile("only 11 failures")])
