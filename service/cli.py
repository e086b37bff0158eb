"""The `lifemath` command. Each command imports what it needs, so that `--help` is instant."""

from pathlib import Path
from typing import Annotated, Any

import typer

from lifemath.reading.options import ReadOptions
from service.commands.reading import with_read_options
from service.commands.terminal import fail
from service.loading import loading_for_good


def _if_given(context: typer.Context, option: typer.CallbackParam, value: str) -> str | None:
    source = context.get_parameter_source(option.name or "")
    return None if source and source.name == "DEFAULT" else value


Source = Annotated[
    str,
    typer.Argument(
        metavar="FILE",
        help="CSV, TSV, plain numbers or xlsx; - for standard input; or a built-in data set.",
    ),
]
Name = Annotated[str, typer.Option("--distribution", "-d", help="Such as weibull or tiitl:lomax.")]
Method = Annotated[
    str,
    typer.Option(
        help="mle, mps, ols, wls, cvm, ad, rtad, ltad, percentile, rank_regression or "
        "rank_regression_y."
    ),
]
FitMethod = Annotated[
    str | None,
    typer.Option(
        help="mle, bayes, mps, ols, wls, cvm, ad, rtad, ltad, percentile, rank_regression or "
        "rank_regression_y. A --prior makes bayes the default.",
        callback=_if_given,
    ),
]
Level = Annotated[float, typer.Option(help="The confidence level of the intervals.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as the service gives it.")]
Report = Annotated[
    Path | None, typer.Option(dir_okay=False, help="Also write a report, as one HTML page.")
]
Several = list[str] | None
Fixed = Annotated[Several, typer.Option(help="Hold a parameter constant: shape=2.")]
Priors = Annotated[
    Several,
    typer.Option(
        "--prior",
        help="What you know of a parameter: a 95% range, shape=1.5..3, or a model, "
        "'shape=gamma(shape=4,scale=0.75)'.",
    ),
]
Loss = Annotated[
    Several, typer.Option(help="Also give bayes estimates under linex=0.5 or general_entropy=0.5.")
]
Draws = Annotated[int | None, typer.Option(help="The effective draws that bayes aims for.")]
Seed = Annotated[int | None, typer.Option(help="Of a bootstrap or a posterior.")]
Intervals = Annotated[
    str | None,
    typer.Option(
        help="wald, profile, calibrated, bootstrap or auto, which is calibrated where failures are "
        "few and that is quick. The default is auto, or with --json the service's.",
        callback=_if_given,
        show_default=False,
    ),
]
Side = Annotated[str, typer.Option(help="both; or lower or upper, for one bound on each life.")]
Ages = Annotated[
    list[float] | None, typer.Option("--age", help="Also give survival and hazard at this age.")
]
Shares = Annotated[
    list[float] | None,
    typer.Option("--share", help="Also give the age by which this share fails: 0.01 is B1."),
]
GivenAge = Annotated[float | None, typer.Option(help="Predict for a unit that has reached this.")]
Horizon = Annotated[float | None, typer.Option(help="Also give the mean life up to this age.")]
Effects = Annotated[
    Several,
    typer.Option(help="Terms on time, as 'arrhenius(celsius)', or on another: 'shape~supplier'."),
]
By = Annotated[str | None, typer.Option(help="A column whose groups each get their own curve.")]
Reference = Annotated[Several, typer.Option(help="The level to measure others from: supplier:B.")]
Where = Annotated[Several, typer.Option(help="Keep only the rows with a value: supplier:B.")]
Missing = Annotated[
    str,
    typer.Option(help="error; or drop, to leave out rows where a column that is used is blank."),
]
At = Annotated[Several, typer.Option(help="Predict at this value of a column: celsius:40.")]
Versus = Annotated[
    Several, typer.Option(help="Also give the median life over the median here: celsius:120.")
]
Define = Annotated[
    Several,
    typer.Option(
        help="Your own family: 'mine=1-exp(-k*x)', 'mine.sf=(1-x)^b; x=0..1; b=1..', "
        "'sine.generator=sin(pi*u/2)', or a JSON file."
    ),
]

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _estimator(
    method: str | None, priors: Several, loss: Several, draws: int | None, seed: int | None
) -> dict[str, Any]:
    from service.commands.source import explaining
    from service.shorthand import read_bayes

    with explaining():
        return read_bayes(method, priors or [], loss or [], draws) | {"seed": seed}


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"lifemath {version('lifemath')}")
        raise typer.Exit


@app.callback()
def main(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Evaluate, sample and fit lifetime distributions."""


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
) -> None:
    """Run the HTTP service. Its settings are LIFEMATH_* environment variables."""
    with loading_for_good():
        from service.settings import SettingsError, load_settings

        try:
            settings = load_settings()
        except SettingsError as error:
            fail(str(error))
        from service.server import run_server
    run_server(settings, host, port)


@app.command()
@with_read_options
def fit(
    file: Source,
    *,
    distribution: Name,
    method: FitMethod = "mle",
    fixed: Fixed = None,
    start: Annotated[Several, typer.Option(help="Add a point to the search: shape=2.")] = None,
    intervals: Intervals = "wald",
    level: Level = 0.95,
    side: Side = "both",
    ages: Ages = None,
    shares: Shares = None,
    given_age: GivenAge = None,
    horizon: Horizon = None,
    effects: Effects = None,
    by: By = None,
    reference: Reference = None,
    where: Where = None,
    missing: Missing = "error",
    at: At = None,
    versus: Versus = None,
    tests: Annotated[
        bool, typer.Option("--tests", help="Test dropping each term, by its likelihood ratio.")
    ] = False,
    modes: Annotated[
        Several, typer.Option(help="The failure mode of each part of a series: seal,wear.")
    ] = None,
    without: Annotated[Several, typer.Option(help="Predict with this failure mode cured.")] = None,
    p_values: Annotated[str, typer.Option(help="nominal or bootstrap.")] = "nominal",
    replicates: Annotated[int, typer.Option(help="How many samples a bootstrap draws.")] = 1000,
    priors: Priors = None,
    loss: Loss = None,
    draws: Draws = None,
    seed: Seed = None,
    define: Define = None,
    as_json: AsJson = False,
    report: Report = None,
    options: ReadOptions,
) -> None:
    """Fit a distribution, and give the B10, median and mean life."""
    from service.commands import analysis
    from service.commands.covariates import covariate_options
    from service.commands.definitions import definitions
    from service.commands.lives import Question
    from service.shorthand import read_mode_labels

    question = Question(intervals, side, ages or [], shares or [], given_age, horizon, without)
    analysis.fit(
        file,
        options,
        analysis.Output(as_json, report),
        question.about(at, versus),
        fixed or [],
        start or [],
        distribution=distribution,
        **_estimator(method, priors, loss, draws, seed),
        level=level,
        define=definitions(define),
        p_values=p_values,
        replicates=replicates,
        tests=tests,
        **covariate_options(effects, by, reference, where, missing),
        modes=read_mode_labels(modes or []),
    )


@app.command()
@with_read_options
def compare(
    file: Source,
    *,
    distributions: Annotated[
        Several, typer.Option("--distributions", "-d", help="Separated by commas. All by default.")
    ] = None,
    generators: Annotated[
        Several, typer.Option(help="Also apply these to each distribution, or '*' for all.")
    ] = None,
    composites: Annotated[
        bool,
        typer.Option("--composites", help="Add mixtures and series of two Weibulls or lognormals."),
    ] = False,
    method: Method = "mle",
    rank_by: Annotated[
        str, typer.Option(help="aic, aicc, bic, hqic, ks, cvm, ad, a_star or w_star.")
    ] = "aicc",
    intervals: Intervals = "wald",
    level: Level = 0.95,
    side: Side = "both",
    ages: Ages = None,
    shares: Shares = None,
    given_age: GivenAge = None,
    horizon: Horizon = None,
    effects: Effects = None,
    by: By = None,
    reference: Reference = None,
    where: Where = None,
    missing: Missing = "error",
    at: At = None,
    versus: Versus = None,
    define: Define = None,
    as_json: AsJson = False,
    report: Report = None,
    options: ReadOptions,
) -> None:
    """Fit many distributions, rank them, and give their averaged lives."""
    from service.commands import analysis
    from service.commands.covariates import covariate_options
    from service.commands.definitions import definitions
    from service.commands.lives import Question

    analysis.compare(
        file,
        options,
        analysis.Output(as_json, report),
        Question(intervals, side, ages or [], shares or [], given_age, horizon).about(at, versus),
        distributions or [],
        generators or [],
        composites=composites,
        method=method,
        rank_by=rank_by,
        level=level,
        define=definitions(define),
        **covariate_options(effects, by, reference, where, missing),
    )


@app.command()
@with_read_options
def forecast(
    file: Source,
    *,
    distribution: Name,
    horizons: Annotated[
        list[float], typer.Option("--horizon", help="A time from now. Repeat it for more.")
    ],
    until: Annotated[float | None, typer.Option(help="The age at which cover ends.")] = None,
    fleet: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="Units in service, in columns age, count and covariates. Else the survivors.",
        ),
    ] = None,
    at: Annotated[Several, typer.Option(help="A covariate of the whole fleet: celsius:40.")] = None,
    level: Annotated[float, typer.Option(help="How often the interval holds the count.")] = 0.95,
    method: FitMethod = "mle",
    priors: Priors = None,
    loss: Loss = None,
    draws: Draws = None,
    seed: Seed = None,
    fixed: Fixed = None,
    effects: Effects = None,
    by: By = None,
    where: Where = None,
    missing: Missing = "error",
    define: Define = None,
    as_json: AsJson = False,
    plot: Annotated[
        Path | None, typer.Option(dir_okay=False, help="Also draw it, as *.svg or *.png.")
    ] = None,
    options: ReadOptions,
) -> None:
    """Fit a distribution, and forecast the failures among the units in service."""
    from service.commands import forecasts
    from service.commands.covariates import covariate_options
    from service.commands.definitions import definitions

    forecasts.forecast(
        file,
        options,
        forecasts.Asked(horizons, until, fleet, at or [], as_json, plot),
        fixed or [],
        distribution=distribution,
        **_estimator(method, priors, loss, draws, seed),
        level=level,
        define=definitions(define),
        **covariate_options(effects, by, None, where, missing),
    )


@app.command()
@with_read_options
def replacement(
    file: Annotated[
        str | None, typer.Argument(metavar="[FILE]", help="Data to fit, as for fit.")
    ] = None,
    *,
    distribution: Name,
    planned_cost: Annotated[float, typer.Option(help="Of replacing a unit that still works.")],
    failure_cost: Annotated[float, typer.Option(help="Of a failure, with its replacement.")],
    params: Annotated[Several, typer.Option(help="In place of a file: shape=2,scale=900.")] = None,
    method: FitMethod = "mle",
    priors: Priors = None,
    loss: Loss = None,
    draws: Draws = None,
    seed: Seed = None,
    fixed: Fixed = None,
    effects: Effects = None,
    by: By = None,
    where: Where = None,
    missing: Missing = "error",
    at: At = None,
    define: Define = None,
    as_json: AsJson = False,
    options: ReadOptions,
) -> None:
    """Find the replacement age with the least cost, for a model or a fit to a file."""
    from service.commands import plans
    from service.commands.covariates import covariate_options
    from service.commands.definitions import definitions

    costs = planned_cost, failure_cost
    if file is None:
        usual = (method or "mle", missing, options) == ("mle", "error", ReadOptions())
        if fixed or effects or by or where or at or priors or loss or draws or not usual:
            fail("The options for fitting and reading need a FILE. With --params, leave them out.")
        plans.replacement(distribution, params or [], costs, as_json, definitions(define))
    elif params:
        fail("Give a FILE or --params, not both. To hold a parameter in a fit, use --fixed.")
    else:
        model = covariate_options(effects, by, None, where, missing)
        model |= {"distribution": distribution, "define": definitions(define)}
        model |= _estimator(method, priors, loss, draws, seed)
        plans.fitted_replacement(file, options, costs, as_json, fixed or [], at or [], **model)


@app.command("test-plan")
def plan_test(
    *,
    distribution: Name,
    life: Annotated[float, typer.Option(help="The age at which the reliability is required.")],
    reliability: Annotated[float, typer.Option(help="The share that must survive to that age.")],
    fixed: Annotated[Several, typer.Option(help="Every parameter but the scale: shape=2.")] = None,
    level: Annotated[float, typer.Option(help="The confidence that a pass gives.")] = 0.95,
    failures: Annotated[int, typer.Option(help="How many may fail in a test that is passed.")] = 0,
    units: Annotated[int | None, typer.Option(help="Find the duration for this many.")] = None,
    duration: Annotated[float | None, typer.Option(help="Find the units for this long.")] = None,
    define: Define = None,
    as_json: AsJson = False,
) -> None:
    """Find the units, or the duration, of a test that demonstrates a reliability."""
    from service.commands import plans
    from service.commands.definitions import definitions

    asked = {"life": life, "reliability": reliability, "level": level, "failures": failures}
    plans.plan_test(
        distribution,
        fixed or [],
        as_json,
        units=units,
        duration=duration,
        define=definitions(define),
        **asked,
    )


@app.command()
def simulate(
    *,
    distribution: Name,
    params: Annotated[list[str], typer.Option(help="The true values: shape=2,scale=100.")],
    sizes: Annotated[list[int], typer.Option("--size", help="Of a sample. Repeat it for more.")],
    methods: Annotated[
        Several, typer.Option("--method", help="As in fit. Repeat it for more.")
    ] = None,
    replicates: Annotated[int, typer.Option(help="How many samples of each size.")] = 1000,
    censoring: Annotated[str | None, typer.Option(help="A scheme, as JSON.")] = None,
    start: Annotated[str, typer.Option(help="Where each fit begins: truth or search.")] = "truth",
    level: Level = 0.95,
    seed: Annotated[int | None, typer.Option(help="Repeats a study.")] = None,
    priors: Priors = None,
    draws: Draws = None,
    define: Define = None,
    as_json: AsJson = False,
) -> None:
    """Measure the bias, error and coverage of estimators on samples from a known model."""
    from service.commands import studies
    from service.commands.definitions import definitions

    studies.simulate(
        distribution,
        params,
        definitions(define),
        priors or [],
        censoring,
        methods=methods or [],
        as_json=as_json,
        sizes=sizes,
        replicates=replicates,
        seed=seed,
        start=start,
        level=level,
        draws=draws,
    )


@app.command()
def check(
    *,
    define: Define = None,
    distribution: Annotated[
        str | None, typer.Option("--distribution", "-d", help="By default, the one defined.")
    ] = None,
    pdf: Annotated[str | None, typer.Option(help="The density as printed, in x.")] = None,
    as_json: AsJson = False,
) -> None:
    """Check a formula: is it a distribution, is it identifiable, and is it new?"""
    from service.commands import checks
    from service.commands.definitions import definitions

    checks.check(distribution, definitions(define) or {}, pdf, as_json)


@app.command()
def measure(
    name: Annotated[
        str, typer.Argument(metavar="MEASURE", help="Such as moments, entropy or tail-risk.")
    ],
    fields: Annotated[
        Several,
        typer.Argument(
            metavar="[FIELD=VALUE]...", help="What it takes: p=0.9,0.99 or kind=tsallis."
        ),
    ] = None,
    *,
    distribution: Name,
    params: Annotated[list[str], typer.Option(help="The model's parameters: shape=2,scale=900.")],
    define: Define = None,
    as_json: AsJson = False,
) -> None:
    """Compute moments, an entropy, tail risk or another measure of a model."""
    from service.commands import measures

    measures.measure(name, fields or [], distribution, params, define or [], as_json)
