import math
import re

import pytest
from playwright.sync_api import expect
from scipy import integrate, stats

from tests.service.support import eventually
from tests.service.web.support import (
    KEY,
    download,
    expect_no_sideways_scroll,
    expect_plot,
    paste,
    run_copied_command,
    shown_number,
    start,
    tile,
    upload,
)

FAILED = [410.5, 780, 955, 1120, 1290, 1340, 1475, 1610, 1820, 2050]
RUNNING = [1530, 2100, 2100]
PUMPS = "Pump trial\r\n\r\nSerial;Time to failure (h);Status\r\n" + "".join(
    f"P-{row};{time};{'F' if row < len(FAILED) else 'S'}\r\n".replace(".", ",")
    for row, time in enumerate(FAILED + RUNNING)
)
MARKUP = "<img src=x onerror=alert(1)>"


def test_from_an_upload_to_a_ranking_a_plot_and_a_report(page, tmp_path):
    name = "-it's $(touch oops) `x` & more.csv"
    (tmp_path / name).write_bytes(PUMPS.encode("utf-16"))
    start(page)
    upload(page, name, PUMPS.encode("utf-16"))

    reading = page.locator("#reading")
    expect(tile(reading, "Failed")).to_have_text("10")
    expect(tile(reading, "Still working")).to_have_text("3")
    expect(page.locator("#reading-facts")).to_contain_text("Time to failure (h)")
    expect(page.locator("#preview tbody tr").first).to_have_text("1410.5failed")
    expect(page.locator(".ranking tbody tr")).to_have_count(8)
    expect_plot(page.locator("#model"), "Probability plot")

    page.get_by_role("button", name="Weibull", exact=True).click()
    expect_plot(page.locator("#model"), "Probability plot: Weibull")
    peer = stats.weibull_min(
        *stats.weibull_min.fit(stats.CensoredData(FAILED, right=RUNNING), floc=0)
    )
    assert shown_number(tile(page, "B10 life")) == pytest.approx(peer.ppf(0.1), rel=1e-3)
    assert shown_number(tile(page, "Mean life")) == pytest.approx(peer.mean(), rel=1e-3)
    page.get_by_label("At age").fill("1500")
    page.get_by_label("Survived to").fill("1000")
    page.keyboard.press("Enter")
    expect(page.locator("#prediction")).to_contain_text("survived to 1,000")
    survival = page.get_by_role("row", name="Still working at 1,500").get_by_role("cell")
    expected = 100 * peer.sf(1500) / peer.sf(1000)
    assert shown_number(survival.first) == pytest.approx(expected, abs=0.06)
    expect(survival.last).to_have_text(re.compile(r"[\d.]+% to [\d.]+%"))

    page.get_by_label("Time from now").fill("300")
    page.keyboard.press("Enter")
    expected = sum(1 - peer.sf(age + 300) / peer.sf(age) for age in RUNNING)
    assert shown_number(tile(page, "Expected failures")) == pytest.approx(expected, abs=0.006)
    expect_plot(page.locator("#forecast"), "Forecast plot: Weibull")
    page.get_by_label("Cost if planned").fill("200")
    page.get_by_label("Cost after a failure").fill("100")
    page.keyboard.press("Enter")
    expect(page.locator("#replacement")).to_contain_text("200, is not below the failure cost, 100")
    page.get_by_label("Cost after a failure").fill("1000")
    page.keyboard.press("Enter")
    age = shown_number(tile(page, "Replace at age"))
    served = integrate.quad(peer.sf, 0, age)[0]
    assert peer.pdf(age) / peer.sf(age) * served - peer.cdf(age) == pytest.approx(200 / 800, 2e-3)

    page.get_by_role("radio", name="Hazard").check()
    expect_plot(page.locator("#model"), "Hazard plot: Weibull")
    comparison = page.locator("#comparison")
    saved_as, report = download(page, comparison.get_by_role("button", name="Download report"))
    assert saved_as == "lifemath-comparison.html"
    assert b"<svg" in report
    assert b"<td>lognormal</td>" in report
    _, table = download(page, comparison.get_by_role("button", name="Table as CSV"))
    assert b"weibull" in table

    ranking = run_copied_command(page, comparison, tmp_path)["result"]["ranking"]
    scores = page.locator(".ranking tbody td:nth-child(4)").all_inner_texts()
    assert [f"{row['score']:.1f}" for row in ranking] == scores
    fit = run_copied_command(page, page.locator("#estimates"), tmp_path)["result"]
    assert fit["params"]["shape"] == pytest.approx(peer.args[0], rel=1e-3)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_few_failures_get_an_average_calibrated_bounds_and_folded_curves(page, service):
    def with_a_twin(route):
        names = ["exponential", "lognormal", "rayleigh", "lomax"]
        route.continue_(post_data=route.request.post_data_json | {"distributions": names})

    start(page)
    page.route("**/v1/comparisons", with_a_twin)
    with page.expect_response(re.compile("/v1/comparisons$")) as started:
        paste(page, "41 78 95 212 329")
    expect(page.locator("#average")).to_contain_text("95% calibrated bounds")
    expect(page.locator("#average")).to_contain_text("disagree about the B10 life")
    path = f"/v1/comparisons/{started.value.json()['id']}/predictions"
    (averaged,) = service.post(path, json={"p": [0.1]}).json()["quantile"]["values"]
    assert shown_number(tile(page, "Averaged B10 life")) == pytest.approx(averaged, rel=1e-3)
    expect(page.locator("#prediction")).to_contain_text("allow for the choice among these models")

    rows = page.locator(".ranking tbody tr:visible")
    expect(rows).to_have_count(3)
    page.get_by_role("button", name="1 more with this curve").click()
    expect(rows).to_have_count(4)
    expect(page.locator("#ranking")).not_to_contain_text("warning")

    page.get_by_role("button", name="Exponential", exact=True).click()
    expect(page.locator("#prediction")).to_contain_text("only if this model is the right one")
    ends = 2 * 755 / stats.chi2.isf([0.025, 0.975], 10)
    shown = page.locator("#lives dd").last.inner_text().split(" to ")
    assert list(map(float, shown)) == pytest.approx(ends, rel=5e-3)  # it shows three digits
    expect(page.locator("#estimates")).to_contain_text("Bias-corrected95% calibrated interval")
    expect(page.locator(".notice", has_text="Wald")).to_have_count(0)
    page.get_by_label("Intervals").select_option("wald")
    expect(page.locator("#lives")).to_contain_text("95% Wald bounds")
    expect(page.locator("#model .notice", has_text="Wald")).to_have_count(1)

    known = page.locator("#known")
    known.get_by_text("Add what you already know").click()
    known.locator("input").nth(0).fill("1.5")
    known.locator("input").nth(1).fill("3")
    page.keyboard.press("Enter")
    expect(page.locator("#lives")).to_contain_text("95% credible")
    expect(page.locator("#estimates-body")).to_contain_text("Posterior median")
    page.locator("#model").get_by_text("Prior and posterior").click()
    expect_plot(page, "Prior and posterior plot")


def test_an_average_that_ran_out_of_time_is_calibrated_afterwards(page):
    def as_on_a_slow_computer(route):
        asked = route.request.post_data_json
        route.continue_(post_data=asked | {"intervals": asked["intervals"].replace("auto", "wald")})

    start(page)
    page.locator("[name=models]").evaluate("select => select.value = 'positive'")
    page.route("**/v1/comparisons/*/predictions", as_on_a_slow_computer)
    paste(page, "41 78 95 212 329")
    for card in ("#average", "#predictions"):
        expect(page.locator(card)).to_contain_text("95% calibrated bounds")
        expect(page.locator(card)).not_to_contain_text("Wald")

    paste(page, "3 0 4 9")
    expect(page.locator("#comparison-problem")).to_contain_text("Row 2 of the data has 0")


def test_a_bad_file_is_explained_as_text_and_can_be_mended(page):
    start(page)
    upload(page, f"{MARKUP}.csv", f"hours\n10\n20\n{MARKUP}\n40\n55\n".encode())
    alert = page.locator("#reading-problem")
    expect(alert).to_contain_text(re.compile("row 4", re.IGNORECASE))
    expect(alert).to_contain_text(MARKUP)
    expect(page.locator("#reading-title")).to_have_text(f"{MARKUP}.csv")
    expect(page.locator("#reading img")).to_have_count(0)
    expect(page.locator("#results")).to_be_hidden()
    alert.get_by_role("button", name="Leave out row 4").click()
    expect(tile(page, "Units")).to_have_text("4")
    expect(alert).to_be_empty()


def test_ambiguous_cells_are_settled_by_buttons_and_by_the_form(page, tmp_path):
    rows = [(5, 50, 1), (8, 90, 1), (13, 120, 1), (17, 180, 2), (20, 210, 1), (26, 250, 2)]
    lines = [f"{hours}\t{cycles}\t{status}\tit's 5%\\n" for hours, cycles, status in rows]
    start(page)
    paste(page, "\n".join(["Hours\tCycles\tStatus\tComment", *lines]))
    page.get_by_role("button", name="Time: “Cycles”").click()
    page.get_by_role("button", name="“2” means failed").click()
    expect(tile(page, "Failed")).to_have_text("2")

    page.get_by_text("Change how it is read").click()
    page.get_by_label("Time column").select_option("Hours")
    page.get_by_label("Status that means failed").fill("1")
    page.get_by_role("button", name="Read it again").click()
    expect(tile(page, "Failed")).to_have_text("4")
    page.get_by_role("button", name="Exponential", exact=True).click()
    expect_plot(page.locator("#model"), "Probability plot: Exponential")
    mean = sum(hours for hours, _, _ in rows) / 4
    assert shown_number(tile(page, "B10 life")) == pytest.approx(-mean * math.log(0.9), rel=1e-3)
    fit = run_copied_command(page, page.locator("#estimates"), tmp_path)["result"]
    assert fit["params"]["rate"] == pytest.approx(1 / mean)


def test_lives_from_dates_ask_for_the_order_and_the_date_of_the_records(page):
    start(page)
    paste(page, "installed,removed\n01/02/2020,11/02/2020\n01/03/2020,06/03/2020\n01/01/2020,")
    page.get_by_role("button", name="Day, month, year").click()
    expect(page.get_by_role("button", name="Still in service as of 2020-03-06")).to_be_visible()
    page.get_by_text("Change how it is read").click()
    page.get_by_label("A blank end is in service on").fill("2020-12-31")
    page.get_by_role("button", name="Read it again").click()
    expect(tile(page, "Still working")).to_have_text("1")
    expect(page.locator("#preview")).to_contain_text("365")


def test_a_dropped_file_with_no_failures_is_offered_a_bound(page):
    start(page)
    files = page.evaluate_handle("""() => {
        const transfer = new DataTransfer();
        transfer.items.add(new File(["10+ 20+ 30+"], "running.txt"));
        return transfer;
    }""")
    page.dispatch_event("#drop-zone", "drop", {"dataTransfer": files})
    expect(page.locator("#reading-title")).to_have_text("running.txt")
    expect(page.locator("#unfailed")).to_contain_text("no model can be fitted")
    expect(page.get_by_role("progressbar")).to_be_hidden()
    page.get_by_label("Weibull shape").fill("2")
    page.keyboard.press("Enter")
    least = math.sqrt(1400 * math.log(0.9) / math.log(0.05))
    assert shown_number(tile(page, "B10 life is at least")) == pytest.approx(least, rel=1e-3)

    known = page.locator("#unfailed-known")
    known.get_by_text("from what you already know").click()
    # Ranges so far beyond the data leave the prior as it was, with its median at 2 and 10,000.
    for label, value in {"shape from": 1.9, "shape to": 4 / 1.9, "scale from": 8e3}.items():
        known.get_by_label(label).fill(str(value))
    known.get_by_label("scale to").fill("12500")
    page.keyboard.press("Enter")
    median = 1e4 * math.sqrt(math.log(2))
    assert shown_number(tile(known, "Median life")) == pytest.approx(median, rel=0.01)
    expect(known).to_contain_text("95% credible")
    expect_plot(known, "Survival plot")


def test_cancelling_stops_the_job_on_the_service(page, service):
    start(page)
    page.get_by_role("button", name="Use this example").click()
    expect(tile(page, "B10 life")).to_be_visible()
    with page.expect_response(re.compile("/v1/comparisons$")) as started:
        page.locator("[name=models]").select_option("composed")
    job = f"/v1/jobs/{started.value.json()['id']}"
    expect(page.get_by_role("progressbar")).to_have_attribute("value", re.compile(r"0\.\d"))
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("button", name="Run the comparison")).to_be_focused()
    eventually(lambda: service.get(job).json()["state"] == "cancelled")
    expect(page.locator("#model")).to_be_hidden()


def test_by_keyboard_on_a_phone_under_a_prefix_with_a_key(stranger):
    page, asked = stranger, []

    def strip_prefix(route):
        asked.append(route.request.url)
        route.continue_(url=route.request.url.replace("/lab/life/", "/"))

    def tab_to(target):
        expect(target).to_be_visible()
        for _ in range(60):
            page.keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                assert (
                    target.evaluate("element => getComputedStyle(element).outlineStyle") == "solid"
                )
                return
        pytest.fail(f"Tab never reaches {target}")

    page.set_viewport_size({"width": 360, "height": 740})
    page.route("**/*", strip_prefix)
    page.goto("lab/life/")
    for key, refused in (("wrong", False), (KEY, True)):
        expect(page.get_by_text("That key was not accepted")).to_be_visible(visible=refused)
        expect(page.get_by_label("API key", exact=True)).to_be_focused()
        page.keyboard.type(f"{key}\n")
    expect(page.locator("#example")).to_have_value("ball_bearings")
    tab_to(page.get_by_role("button", name="Use this example"))
    page.keyboard.press("Enter")
    tab_to(page.get_by_role("button", name=re.compile(r"Show all \d+ models")))
    page.keyboard.press("Enter")
    expect(page.locator("#ranking")).to_contain_text("Trust the curve, not the values")
    tab_to(page.get_by_role("radio", name="Probability"))
    page.keyboard.press("ArrowRight")
    expect_plot(page.locator("#model"), "Survival plot")
    assert page.locator("#model img").evaluate("image => image.width / image.naturalWidth") > 0.8
    expect(page.locator("#prediction table")).to_be_visible()
    expect_no_sideways_scroll(page)
    tab_to(page.get_by_role("link", name="Explore this model"))
    page.keyboard.press("Enter")
    expect(page.locator("#charts figure")).to_have_count(4)
    expect(page.locator("#family-title")).to_have_text(page.locator("#model-title").text_content())
    expect_no_sideways_scroll(page)
    assert all("/lab/life/" in url for url in asked)


def test_a_lost_connection_can_be_tried_again(page):
    start(page)
    page.route("**/v1/datasets/file*", lambda route: route.abort(), times=1)
    paste(page, "5 8 13 20+")
    expect(page.locator("#reading-problem")).to_contain_text("could not be reached")
    page.get_by_role("button", name="Try again").click()
    expect(tile(page, "Still working")).to_have_text("1")


def test_right_truncated_data_are_offered_only_the_plots_that_allow_for_it(page):
    start(page)
    page.locator("[name=models]").evaluate("select => select.value = 'positive'")
    paste(page, "id,hours,cutoff\n" + "".join(f"u{t},{t},100\n" for t in range(5, 65)))
    page.get_by_role("button", name="Cutoff age").click()
    expect_plot(page.locator("#model"), "Residuals plot")
    expect(page.locator("#comparison-state")).to_have_text("5 models ranked")
    expect(page.locator("#data-plots")).to_be_hidden()
    expect(page.locator("main .notice.error")).to_have_count(0)
