"""Plots of fits, comparisons, data sets, distributions and studies."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Any

from fastapi import Path, Query, Request, Response

from lifemath import Comparison, FitResult, Study
from lifemath.distributions.catalogue import check_definitions, find_family
from lifemath.distributions.family import Family
from lifemath.estimation.inference.coefficients import fitted_rows
from lifemath.plots.charts.chart import Chart
from lifemath.plots.charts.of_distributions import distribution_chart
from lifemath.plots.charts.of_fits import chosen_fits, fit_chart
from lifemath.plots.charts.of_forecasts import forecast_chart
from lifemath.plots.charts.of_groups import grouped_chart
from lifemath.plots.charts.of_samples import sample_chart
from lifemath.plots.charts.of_studies import study_chart
from lifemath.plots.charts.subject import Subject
from lifemath.plots.drawing.images import png, svg
from service.api.comparisons.routes import COMPARISON
from service.api.computing import compute
from service.api.datasets.resolve import resolve
from service.api.datasets.schemas import Sample
from service.api.distributions.schemas import Name
from service.api.fits import forecasts
from service.api.fits.routes import FIT
from service.api.jobs.answers import read_body, read_result
from service.api.jobs.schemas import JobId
from service.api.plots import schemas
from service.api.plots.answers import compute_drawing, document
from service.api.routing import feature_router
from service.api.simulations.routes import SIMULATION
from service.http.problems import documented, named_in_path
from service.shorthand import read_values

router = feature_router("plots", "/v1")

_IMAGE = {
    "description": "The plot",
    "content": {
        "image/svg+xml": {"schema": {"type": "string"}},
        "image/png": {"schema": {"type": "string", "format": "binary"}},
    },
}


def _image(*problems: int) -> dict[str, Any]:
    return {"response_class": Response, "responses": {200: _IMAGE, **documented(*problems)}}


TimeQuery = Annotated[schemas.TimePlotQuery, Query()]


async def _answer(
    request: Request, query: schemas.ImageQuery, make: Callable[[], tuple[str, Chart]]
) -> Response:
    """`make` gives the file's name and the chart."""

    def draw() -> Response:
        name, chart = make()
        chart = replace(chart, width=query.width).titled(query.title)
        if query.format == "png":
            return document(png(chart, query.dpi), "image/png", f"{name}.png")
        return document(svg(chart), "image/svg+xml", f"{name}.svg")

    return await compute_drawing(request, draw)


def _of_fits(
    kind: str, fits: Sequence[FitResult], sample: Sample, query: schemas.FitPlotQuery
) -> tuple[str, Chart]:
    data, at = fitted_rows(fits[0], sample.to_data()), read_values(query.at, "at")
    subject = Subject(data, *sample.labels(), query.time_axis, fits[0].level, at=at)
    name = fits[0].distribution if len(fits) == 1 else "comparison"
    return f"{name}-{kind}", fit_chart(kind, subject, fits)


@router.get("/fits/{id}/plots/{kind}", summary="Plot a fit with its data", **_image(404, 409, 422))
async def plot_fit(
    request: Request,
    job_id: JobId,
    kind: schemas.FitKind,
    query: Annotated[schemas.FitPlotQuery, Query()],
) -> Response:
    fit = await read_result(request, FIT, job_id, FitResult)
    sample = (await read_body(request, FIT, job_id)).data
    return await _answer(request, query, lambda: _of_fits(kind, [fit], sample, query))


@router.post("/fits/{id}/forecast/plot", summary="Plot a forecast", **_image(404, 409, 413, 422))
async def plot_forecast(
    request: Request,
    job_id: JobId,
    body: forecasts.ForecastRequest,
    query: Annotated[schemas.ImageQuery, Query()],
) -> Response:
    """The failures to come, with their interval, from now to the last finite horizon."""
    work = await forecasts.prepare(request, job_id, body)
    chart = await compute(request, lambda: forecast_chart(work()))
    return await _answer(request, query, lambda: ("forecast", chart))


@router.get(
    "/comparisons/{id}/plots/{kind}",
    summary="Plot the models of a comparison",
    **_image(404, 409, 422),
)
async def plot_comparison(
    request: Request,
    job_id: JobId,
    kind: schemas.FitKind,
    query: Annotated[schemas.ComparisonPlotQuery, Query()],
) -> Response:
    """`density`, `cdf`, `survival`, `hazard` and `life-stress` show the four best models, and the
    others the winner, unless `distribution` names one."""
    result = await read_result(request, COMPARISON, job_id, Comparison)
    sample = (await read_body(request, COMPARISON, job_id)).data

    def make() -> tuple[str, Chart]:
        return _of_fits(kind, chosen_fits(result, query.distribution), sample, query)

    return await _answer(request, query, make)


@router.get("/datasets/{id}/plots/{kind}", summary="Plot a data set", **_image(404, 422))
async def plot_dataset(
    request: Request,
    name: Annotated[str, Path(alias="id", examples=["bladder_cancer"])],
    kind: schemas.SampleKind,
    query: Annotated[schemas.SamplePlotQuery, Query()],
) -> Response:
    sample = await resolve(request, Sample.model_construct(dataset=name), in_path=True)
    with named_in_path("id"):
        labels = sample.labels()

    def make() -> tuple[str, Chart]:
        subject, by = Subject(sample.to_data(), *labels, query.time_axis), query.by
        return kind, sample_chart(kind, subject) if by is None else grouped_chart(kind, subject, by)

    return await _answer(request, query, make)


@router.get("/simulations/{id}/plots/{kind}", summary="Plot a study", **_image(404, 409, 422))
async def plot_simulation(
    request: Request,
    job_id: JobId,
    kind: schemas.StudyKind,
    query: Annotated[schemas.ImageQuery, Query()],
) -> Response:
    study = await read_result(request, SIMULATION, job_id, Study)
    name = f"{study.distribution}-{kind}"
    return await _answer(request, query, lambda: (name, study_chart(kind, study)))


@router.post(
    "/distributions/{name}/plots/{kind}",
    summary="Plot a distribution as its parameters change",
    **_image(404, 413, 422),
)
async def plot_distribution(
    request: Request,
    name: Name,
    kind: schemas.DistributionKind,
    body: schemas.DistributionPlotRequest,
    query: TimeQuery,
) -> Response:
    def find() -> Family:
        return find_family(name, check_definitions(body.define))

    with named_in_path("name"):
        family = await compute(request, find) if body.define else find()

    def make() -> tuple[str, Chart]:
        options = {field: value for field, value in body if field != "define"}
        chart = distribution_chart(kind, family, time_axis=query.time_axis, **options)
        return f"{family.name}-{kind}", chart

    return await _answer(request, query, make)
