"""What a page is made of, and how it becomes HTML."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from lifemath import FitResult
from lifemath.plots.charts.chart import Chart
from lifemath.plots.charts.of_fits import fit_chart
from lifemath.plots.charts.subject import Subject
from lifemath.plots.drawing.images import POLICY, svg
from lifemath.plots.formatting import printable
from lifemath.reports.formats import Table

_MOST_ROWS = 300
_CAPTIONS = {
    "probability": "The points should follow the fitted curve, with no steady drift from it.",
    "survival": "The share that still works at each time. The curve should track the data.",
    "density": "Where the failures are concentrated.",
    "hazard": "The rate of failure among the units that have survived so far.",
    "pp": "Points off the diagonal show a misfit in the middle of the data.",
    "qq": "Points off the diagonal show a misfit in the tails.",
    "profile": "A steep valley means a well-determined parameter. A flat side means no bound.",
    "life-stress": "At every stress, about half the units should outlive the median.",
    "residuals": "They should follow the line, and show no trend or funnel against the life.",
    "incidence": "The share of units that each mode has taken, while the others compete with it.",
    "posterior": "Where a posterior is much like its prior, the data have added little.",
    "ttt": "A concave curve means a rising failure rate, and a convex one a falling rate.",
    "bias": "The mean error. It should approach 0 as the sample grows.",
    "rmse": "The typical size of the error. Lower is better.",
    "coverage": "How often the Wald interval held the true value.",
}


@dataclass(frozen=True)
class Figure:
    image: Markup
    caption: str
    wide: bool


@dataclass(frozen=True)
class Section:
    heading: str
    text: str = ""
    tables: Sequence[Table] = ()
    figures: Sequence[Figure] = ()


def fit_figures(kinds: Iterable[str], subject: Subject, fits: Sequence[FitResult]) -> list[Figure]:
    captions = _CAPTIONS
    if subject.observed.is_cut:
        captions = captions | {"survival": "The share of all units that still works at each time."}
    return [
        replace(figure(kind, fit_chart(kind, subject, fits)), caption=captions[kind])
        for kind in kinds
    ]


def figure(kind: str, chart: Chart) -> Figure:
    # The SVG writer has escaped every text in it.
    return Figure(Markup(svg(chart, inline=True)), _CAPTIONS[kind], len(chart.panels) > 1)


def page(
    kind: str,
    title: str | None,
    byline: str,
    meaning: Iterable[str],
    doubts: Iterable[str],
    sections: Sequence[Section],
    status: str = "",
) -> str:
    return _template().render(
        heading=f"{kind}: {printable(title)}" if printable(title) else kind,
        byline=byline,
        status=status,
        meaning=list(meaning),
        doubts=list(dict.fromkeys(doubts)),
        sections=[replace(s, tables=[t for t in s.tables if t.rows]) for s in sections],
        most_rows=_MOST_ROWS,
        policy=POLICY,
    )


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("lifemath.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html")
