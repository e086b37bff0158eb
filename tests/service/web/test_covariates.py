"""Groups and stresses on the page. A lognormal's fit is least squares on the logs."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.service.web.support import (
    download,
    expect_no_sideways_scroll,
    expect_plot,
    paste,
    run_copied_command,
    shown_number,
    start,
    tile,
)

LOT, STRESS = "<img src=x onerror=alert(1)>", "it's $(touch oops): V"
LEVELS = ["<b>A</b>", "B, & 'C'"]
VOLTS, LOTS = np.repeat([10.0, 20.0, 40.0], 20), np.tile(LEVELS, 30)
NOISE = 0.3 * np.random.default_rng(3).normal(size=60)
HOURS = np.exp(9 - 2 * np.log(VOLTS) + (LEVELS[1] == LOTS) + NOISE)
ROWS = zip(HOURS, VOLTS, LOTS, strict=True)
CELLS = f"time\t{STRESS}\t{LOT}\n" + "".join("\t".join(map(str, row)) + "\n" for row in ROWS)


def choose(page, column, role):
    start(page)
    paste(page, CELLS)
    expect(page.locator("#reading-warnings")).to_contain_text("unless you use a column under")
    page.get_by_text("Compare groups, or predict at a use level", exact=True).click()
    page.get_by_role("combobox", name=column).select_option(label=role)
    expect(page.locator("#estimates-body")).to_contain_text("Ratio")
    page.get_by_role("button", name="Lognormal", exact=True).click()


def test_a_stress_gives_lives_at_its_use_level(page, tmp_path):
    choose(page, STRESS, "Stress: power law")
    page.get_by_label("Use level of").fill("5")
    page.keyboard.press("Enter")
    for lives in ("#lives", "#average-lives"):
        expect(page.locator(lives)).to_contain_text(f"At {STRESS} = 5.")
    slope, intercept = np.polyfit(np.log(VOLTS), np.log(HOURS), 1)
    median = shown_number(tile(page, "Median life"))
    assert median == pytest.approx(np.exp(intercept) * 5**slope, rel=1e-3)
    expect(page.get_by_label("At age")).to_have_value(f"{float(f'{median:.1g}'):g}")
    expect_plot(page.locator("#model"), "Life against stress plot: Lognormal")
    estimates = page.locator("#estimates")
    assert b"<svg" in download(page, estimates.get_by_role("button", name="Download report"))[1]
    params = run_copied_command(page, estimates, tmp_path)["result"]["params"]
    assert params[f"time~log(`{STRESS}`)"] == pytest.approx(slope)
    assert not list(tmp_path.iterdir())
    expect_no_sideways_scroll(page)


def test_groups_stay_text_and_go_with_their_data(page, tmp_path):
    choose(page, LOT, "Groups, each with its own curve")
    page.get_by_label("to predict for").select_option(LEVELS[1])
    expect(page.locator("#lives")).to_contain_text(f"At {LOT} = {LEVELS[1]}.")
    median = shown_number(tile(page, "Median life"))
    assert median == pytest.approx(np.exp(np.log(HOURS[1::2]).mean()), rel=1e-3)
    expect(page.get_by_role("rowheader", name=LEVELS[0], exact=True)).to_be_visible()
    expect(page.locator("#fit-view b, #fit-view img[src=x]")).to_have_count(0)
    expect_plot(page.locator("#model"), "Probability plot: Lognormal")
    ranking = run_copied_command(page, page.locator("#comparison"), tmp_path)["result"]["ranking"]
    assert list(ranking[0]["fit"]["groups"]) == LEVELS

    paste(page, "5 8 13 17 20 31")
    expect(page.get_by_role("radio", name="Hazard")).to_be_attached()
    expect(page.locator("#covariates")).to_be_hidden()
