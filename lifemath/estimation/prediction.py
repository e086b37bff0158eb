"""What a fit predicts: survival, hazard, B-lives and mean life."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from lifemath.arrays import Array, as_floats, as_number, as_probabilities, read_level
from lifemath.distributions.curve import Curve
from lifemath.errors import InputError, check_choice
from lifemath.estimation.inference import credible, weibayes
from lifemath.estimation.inference.automatic import automatically
from lifemath.estimation.inference.bands import Band, Bands, MeanLife
from lifemath.estimation.inference.bootstrap import Bootstrap
from lifemath.estimation.inference.calibration import can_calibrate
from lifemath.estimation.inference.coefficients import centred, fitted_rows
from lifemath.estimation.inference.likelihood_bands import figures_at_roots
from lifemath.estimation.inference.mode_bands import ModeBands, ModeFigures, membership
from lifemath.estimation.inference.modes import family_with_only, has_modes, read_cured
from lifemath.estimation.inference.quantities import Figures
from lifemath.estimation.inference.wald import few_failures, normal_reach
from lifemath.estimation.models.kinds import model_of
from lifemath.estimation.models.model import ModelToFit
from lifemath.estimation.models.regression.model import Regression
from lifemath.estimation.models.regression.untried import is_unbounded_life
from lifemath.estimation.records import Diagnosis, Estimate, IntervalChoice, Side, diagnosis
from lifemath.estimation.wording import english, listing
from lifemath.measures.divergence import mean_finiteness
from lifemath.measures.report import UNKNOWN_TAIL
from lifemath.presentation.tabular import Tabular
from lifemath.tables import printed, shortened, table

# Each point of a band that is not Wald's has searches of its own.
MOST_POINTS = 2000
_MOST_MODE_POINTS, _MOST_POSTERIOR_POINTS = 200, 10_000
_REPLICATES = 1000


@dataclass(frozen=True, repr=False)
class Prediction(Tabular):
    """Times are ages, counted from new. `residual_life` is `mean` less `given_age`.

    A series has `modes`, less those cured in `without`. A mixture has each part's `membership`.
    A posterior has `predictive_sf`: the chance that a new unit survives each of `x`.
    """

    x: Array
    p: Array
    given_age: float | None
    level: float
    sf: Band
    cdf: Band
    hazard: Band
    quantile: Band
    mean: MeanLife
    residual_life: MeanLife | None
    warnings: list[str]
    interval_kind: str | None = None
    side: str = "both"
    horizon: float | None = None
    restricted_mean: MeanLife | None = None
    time_ratio: MeanLife | None = None
    modes: dict[str, ModeBands] | None = None
    without: list[str] | None = None
    membership: dict[str, Array] | None = None
    predictive_sf: Array | None = None

    @classmethod
    def of(
        cls,
        figures: Figures,
        bands: dict[str, Band],
        level: float,
        kind: str | None,
        side: str,
        warnings: list[str],
        **more: Any,
    ) -> Self:
        """From a band for each field, of which a one-sided bound keeps one end."""
        bands = {name: _one_sided(band, side) for name, band in bands.items()}

        def single(name: str, start: float = 0.0) -> MeanLife:
            ends = vars(bands[name]).values()
            return MeanLife(
                *(None if v is None or np.isnan(v[0]) else float(v[0] - start) for v in ends)
            )

        def residual(age: float) -> MeanLife:
            """A band of its own keeps the digits that subtracting a great age would lose."""
            return single("residual_life") if "residual_life" in bands else single("mean", age)

        ratio = bands.get("time_ratio")
        return cls(
            figures.x,
            figures.p,
            figures.age,
            level,
            bands["sf"],
            bands["cdf"],
            bands["hazard"],
            bands["quantile"],
            mean=single("mean"),
            residual_life=None if figures.age is None else residual(figures.age),
            warnings=warnings,
            interval_kind=kind,
            side=side,
            horizon=figures.horizon,
            restricted_mean=None if figures.horizon is None else single("restricted_mean"),
            time_ratio=single("time_ratio") if ratio and ratio.values.size else None,
            **more,
        )

    def _rows(self) -> list[list[object]]:
        """Each quantity at each point: its name, the point, its value and its two bounds."""
        rows: list[list[object]] = []

        def add(name: str, band: Band, points: Array) -> None:
            ends = (np.full(points.size, np.nan) if v is None else v for v in vars(band).values())
            rows.extend([name, *row] for row in np.column_stack((points, *ends)).tolist())

        for name in ("sf", "cdf", "hazard", "quantile"):
            add(name, getattr(self, name), self.p if name == "quantile" else self.x)
        if self.predictive_sf is not None:
            add("predictive_sf", Band(self.predictive_sf, None, None), self.x)
        means = {"mean": self.mean, "residual_life": self.residual_life}
        rows += [[name, None, *vars(mean).values()] for name, mean in means.items() if mean]
        if self.time_ratio:
            rows.append(["time_ratio", None, *vars(self.time_ratio).values()])
        if self.restricted_mean:
            rows.append(["restricted_mean", self.horizon, *vars(self.restricted_mean).values()])
        for label, mode in (self.modes or {}).items():
            for name, band in vars(mode).items():
                add(f"{name}[{label}]", band, self.p if name == "quantile" else self.x)
        for label, shares in (self.membership or {}).items():
            add(f"membership[{label}]", Band(shares, None, None), self.x)
        return rows

    def __repr__(self) -> str:
        share = f"{100 * self.level:g}% {self.interval_kind or ''}".rstrip()
        header = ["", "at", "value", f"{share} from", "to"]
        given = "" if self.given_age is None else f"Given survival to {self.given_age:g}:"
        cured = f"With {listing(self.without)} cured:" if self.without else ""
        return printed([cured, given, shortened(table(header, self._rows()))], self.warnings)


def _one_sided(band: Band, side: str) -> Band:
    lower, upper = None if side == "upper" else band.lower, None if side == "lower" else band.upper
    return Band(band.values, lower, upper)


def _one_sided_modes(modes: dict[str, ModeBands], side: str) -> dict[str, ModeBands]:
    return {
        label: ModeBands(*(_one_sided(band, side) for band in vars(mode).values()))
        for label, mode in modes.items()
    }


def _span(level: float, side: str) -> float:
    """A one-sided bound is an end of a wider interval. Below a level of 0.5, that is inside out."""
    return level if side == "both" else 2.0 * level - 1.0


def _cured(figures: Figures) -> list[str] | None:
    kept, labels = figures.kept, figures.model.part_labels
    return [name for place, name in enumerate(labels) if place not in kept] if kept else None


@np.errstate(all="ignore")
def predict(
    fit: Estimate,
    data: Any,
    x: ArrayLike,
    p: ArrayLike,
    given_age: float | None,
    level: float,
    intervals: str = "wald",
    side: str = "both",
    horizon: float | None = None,
    at: Mapping[str, Any] | None = None,
    versus: Mapping[str, Any] | None = None,
    without: Sequence[str] | None = None,
    *,
    by_part: bool = True,
) -> Prediction:
    """`data` may be None for Wald bands, which need only the fit.

    Turn `by_part` off to save the work of `modes` and `membership`.
    """
    other = None if versus is None else centred(fit, versus, "versus")
    data = None if data is None else fitted_rows(fit, data)
    given, fit = fit, centred(fit, at or {})
    model = model_of(fit)
    figures = read_figures(model, x, p, given_age, horizon)
    kept = read_cured(model, without)
    figures = replace(figures, versus=model_of(other) if other else None, kept=kept)
    check_choice(intervals, "intervals", get_args(IntervalChoice))
    if fit.method == "bayes":
        notes = extrapolations(model, at, versus)
        return _from_draws(fit, figures, read_level(level), intervals, side, notes, by_part)
    if intervals == "auto":
        asked = partial(predict, given, data, x, p, given_age, level, side=side, horizon=horizon)
        bounded = partial(asked, at=at, versus=versus, without=without, by_part=by_part)
        return automatically(fit, bounded) if can_search(figures, data) else bounded("wald")
    check_choice(side, "side", get_args(Side))
    level, age = read_level(level), figures.age
    if not fit.failures:
        return _only_bounds(fit, data, figures, level, side)
    span = _span(level, side)
    bands = Bands(fit, span, age, banded=intervals == "wald", kept=kept)
    sf, cdf = bands.probabilities(figures.x)
    left, warnings = bands.mean()
    lives = np.array([*vars(left).values()], dtype=float)[:, None]
    mean, residual = (
        Band(*ends) if bands.has_bands else Band(ends[0], None, None)
        for ends in (lives + (age or 0.0), lives)
    )
    found = {"sf": sf, "cdf": cdf, "hazard": bands.hazard(figures.x), "mean": mean}
    found |= {"quantile": bands.quantile(figures.p), "residual_life": residual}
    if figures.horizon is not None:
        found["restricted_mean"] = bands.restricted_mean(figures.horizon)
    notes, kind = [diagnosis("left_out")] * bool(fit.ambiguity), None
    if other:
        found["time_ratio"] = bands.ratio_to(Bands(other, span, banded=bands.has_bands, kept=kept))
    if is_unbounded_life(fit) or (other and is_unbounded_life(other)):
        notes.append(diagnosis("unbounded_life"))
    notes += extrapolations(model, at, versus)
    by_mode = ModeFigures.of(figures) if by_part and has_modes(model.family) else None
    levels = None
    if intervals != "wald":
        searched = by_mode if by_mode and _has_few_points(figures) else figures
        kind, levels = _bounds(fit, data, searched, span, intervals, notes)
        found = found if levels is None else with_ends(found, searched, levels)
        found |= _unknown_means(fit, figures)
    elif bands.has_bands:
        kind = "wald"
        notes += few_failures(model, fit.failures) * model.has_information
    else:
        converged, likely = fit.status == "converged", model.has_information
        remedy = (
            "bootstrap"
            if converged
            else "profile"
            if likely and fit.status != "not_converged"
            else None
        )
        notes.append(diagnosis("no_bands", kind=remedy))
    parts = {
        "modes": by_mode and _modes(fit, by_mode, span, kind, levels, side, notes),
        "without": _cured(figures),
        "membership": membership(fit, figures.x) if by_part else None,
    }
    notes += [diagnosis("unsettled_parts")] * (any(parts.values()) and fit.status != "converged")
    warnings += map(english, notes)
    return Prediction.of(figures, found, level, kind, side, warnings, **parts)


def _only_bounds(fit: Estimate, data: Any, figures: Figures, level: float, side: str) -> Prediction:
    if figures.kept:
        raise InputError("No unit failed, so there is no mode to cure.", ("without",))
    bounds = weibayes.bounded_figures(fit, data, figures, level)
    only = english(diagnosis("only_bounds"))
    return Prediction.of(figures, bounds, level, weibayes.KIND, side, [only])


def _from_draws(
    fit: Estimate,
    figures: Figures,
    level: float,
    intervals: str,
    side: str,
    notes: list[Diagnosis],
    by_part: bool,
) -> Prediction:
    """Posterior medians, with equal-tailed bands."""
    check_choice(side, "side", get_args(Side))
    if intervals not in ("wald", "auto"):
        raise InputError(
            f"A posterior has its own bands, and no {intervals} ones. Leave intervals out.",
            ("intervals",),
        )
    if figures.x.size + figures.p.size > _MOST_POSTERIOR_POINTS:
        most = f"{_MOST_POSTERIOR_POINTS:,}"
        raise InputError(
            f"A posterior predicts at {most} of x and p at most. Ask for fewer.", ("x",)
        )
    by_mode = ModeFigures.of(figures) if by_part and has_modes(figures.model.family) else None
    asked = by_mode or figures
    found = credible.credible_figures(fit, asked, _span(level, side))
    medians = {name: Band(v, None, None) for name, v in asked.values(found.levels[:, 0]).items()}
    unknown = _unknown_means(fit, figures)
    bands = with_ends(medians, asked, found.levels[:, 1:]) | unknown
    modes = by_mode and _one_sided_modes(by_mode.from_levels(found.levels), side)
    notes += [d for d in fit.diagnoses[:1] if fit.status != "converged"]
    return Prediction.of(
        figures,
        bands,
        level,
        credible.KIND,
        side,
        [UNKNOWN_TAIL] * bool(unknown) + [*map(english, notes)],
        modes=modes,
        without=_cured(figures),
        membership=credible.membership(fit, figures) if by_part else None,
        predictive_sf=found.sf,
    )


def _unknown_means(fit: Estimate, figures: Figures) -> dict[str, Band]:
    """Blank bands for the means, if they rest on a tail of a formula that could not be derived.

    Searches and draws use a quick quadrature, which gives a number even where no mean exists.
    """
    curve = Curve(family_with_only(figures.model.family, figures.kept).chain_at(fit.params))
    if not mean_finiteness(curve, figures.age).unknown:
        return {}
    return dict.fromkeys(("mean", "residual_life"), Band(np.array([np.nan]), None, None))


def _has_few_points(figures: Figures) -> bool:
    """Whether the modes can have searches of their own."""
    return figures.x.size + figures.p.size <= _MOST_MODE_POINTS


def _modes(
    fit: Estimate,
    figures: ModeFigures,
    span: float,
    kind: str | None,
    levels: Array | None,
    side: str,
    notes: list[Diagnosis],
) -> dict[str, ModeBands]:
    """Between any `levels` that were found for them, and else with Wald's bands."""
    searched = levels is not None and _has_few_points(figures)
    found = figures.wald_bands(fit, span, banded=kind is not None and not searched)
    if levels is not None and searched:
        found = figures.with_ends(found, levels)
    elif levels is not None:
        notes.append(diagnosis("wald_modes", most=_MOST_MODE_POINTS))
    return _one_sided_modes(found, side)


def extrapolations(model: ModelToFit, *conditions: Mapping[str, Any] | None) -> list[Diagnosis]:
    return [
        diagnosis("extrapolated", name=name, value=value, least=least, greatest=greatest)
        for condition in conditions
        if condition and isinstance(model, Regression)
        for name, (value, least, greatest) in model.beyond(condition).items()
    ]


def read_figures(
    model: ModelToFit, x: ArrayLike, p: ArrayLike, given_age: float | None, horizon: float | None
) -> Figures:
    age = None if given_age is None else as_number(given_age, ("given_age",))
    end = None if horizon is None else as_number(horizon, ("horizon",))
    if end is not None and end <= 0:
        raise InputError(f"horizon is {end!r}, but must be above 0.", ("horizon",))
    return Figures(model, as_floats(x, ("x",)).ravel(), as_probabilities(p).ravel(), age, end)


def with_ends(found: dict[str, Band], figures: Figures, levels: Array) -> dict[str, Band]:
    """The same values, between the lower and upper `levels` of their figures."""
    ends = figures.values(levels)
    ends["sf"] = ends["sf"][:, ::-1]
    return {name: Band(band.values, *ends[name].T) for name, band in found.items()}


def can_search(figures: Figures, data: Any) -> bool:
    """Whether there can be bands other than Wald's."""
    return data is not None and figures.x.size + figures.p.size <= MOST_POINTS


def check_bands(figures: Figures, data: Any, kind: str) -> None:
    """For any kind but Wald's."""
    model, loc = figures.model, ("intervals",)
    if data is None:
        raise InputError(f"{kind} bands need the sample that was fitted: give data.", loc)
    if figures.x.size + figures.p.size > MOST_POINTS:
        raise InputError(
            f"{kind} bands take {MOST_POINTS:,} of x and p at most. Ask for fewer, or for wald.",
            loc,
        )
    if kind != "bootstrap" and not model.has_information:
        raise InputError(f"{model.method} has no {kind} bands. Ask for bootstrap ones.", loc)


def _bounds(
    fit: Estimate, data: Any, figures: Figures, span: float, kind: str, notes: list[Diagnosis]
) -> tuple[str | None, Array | None]:
    """The kind of bounds that this fit can give, and their levels. Adds any reasons to `notes`."""
    model = figures.model
    check_bands(figures, data, kind)
    if fit.status == "not_converged" or (kind == "bootstrap" and fit.status != "converged"):
        likely = model.has_information and fit.status != "not_converged"
        notes.append(diagnosis("no_bands", kind="profile" if likely else None))
        return None, None
    if kind == "bootstrap":
        bootstrap = Bootstrap.plan(model, data, _REPLICATES, fit.seed or 0, True, False)
        notes += bootstrap.cautions()
        return kind, bootstrap.figures_at(fit, figures, span)
    if kind == "calibrated" and not can_calibrate(fit):
        kind = "profile"
        notes.append(diagnosis("uncalibrated"))
    roots = normal_reach(span) * np.array([-1.0, 1.0])
    return kind, figures_at_roots(fit, data, figures, roots, calibrated=kind == "calibrated")
