"""What a comparison or a study means and what to distrust about it, in plain words."""

import math
from collections.abc import Iterator

from lifemath import Comparison, FitResult, Study
from lifemath.estimation.messages import listing
from lifemath.estimation.ranking import CRITERIA
from service.plots.subject import Subject
from service.reports import fit_findings
from service.reports.tables import MEASURES, quantiles
from service.wording import METHOD_NAMES, counted, model_title, number, percent, settings

_CLOSE = 2.0
_NAMED = 5
_FEW_REPLICATES = 500
# A result this many Monte Carlo errors from its aim is not chance, even among many cells.
_SURE = 3.0


def contenders(result: Comparison) -> list[FitResult]:
    """The winner, and the models that an information criterion cannot tell from it."""
    by_criterion = result.rank_by in CRITERIA
    return [
        entry.fit
        for entry in result.ranking
        if entry.rank == 1 or (by_criterion and entry.delta <= _CLOSE)
    ]


def comparison_meaning(result: Comparison, subject: Subject) -> Iterator[str]:
    yield fit_findings.about_the_data(subject)
    if not result.ranking:
        yield "No model could be ranked."
        return
    best, measure = result.ranking[0], MEASURES[result.rank_by]
    name, title = best.fit.distribution, model_title(best.fit.distribution)
    name = title if title.lower() == name else f"{name}, the {title} model,"
    if len(result.ranking) == 1:
        yield f"Only {name} was ranked, so there is nothing to compare it with."
    else:
        yield f"Of {len(result.ranking):,} models, {name} is best by {measure}."
    rivals = [fit.distribution for fit in contenders(result)[1:]]
    if rivals:
        more = [f"{len(rivals) - _NAMED} more"] * (len(rivals) > _NAMED)
        verb = "is" if len(rivals) == 1 else "are"
        named = listing(rivals[:_NAMED] + more)
        yield f"The data do not single it out: {named} {verb} within 2 of it."
    elif len(result.ranking) > 1:
        second = result.ranking[1]
        yield f"The next, {second.fit.distribution}, is {number(second.delta, 3)} behind."
    settled = next((entry for entry in result.ranking if entry.fit.status == "converged"), best)
    if settled is not best:
        behind = number(settled.delta, 3)
        yield f"The best model that converged is {settled.fit.distribution}, {behind} behind."
    first, *rest = fit_findings.meaning(best.fit, subject)
    yield f"Under {best.fit.distribution}, {first[0].lower()}{first[1:]}"
    yield from rest


def comparison_doubts(result: Comparison, subject: Subject) -> Iterator[str]:
    if result.ranking:
        yield from result.warnings
        lives = [quantiles(fit, [0.1])[0] for fit in contenders(result)]
        if max(lives) - min(lives) > 0.1 * abs(lives[0]):
            yield (
                f"The models that fit about equally well put the B10 life anywhere from "
                f"{number(min(lives))} to {fit_findings.time_text(max(lives), subject)}. "
                "An interval under any one model leaves this doubt out."
            )
        yield from fit_findings.doubts(result.ranking[0].fit, subject)
        yield "A ranking says only which of these models is best. All of them may be wrong."
    else:
        yield "Every model was skipped. The reasons are below."


def study_meaning(study: Study) -> Iterator[str]:
    sizes = sorted({cell.size for cell in study.cells})
    named = (
        listing([f"{n:,}" for n in sizes]) if len(sizes) < 9 else f"{sizes[0]:,} to {sizes[-1]:,}"
    )
    model = f"{model_title(study.distribution)} with {settings(study.params)}"
    samples = counted(study.replicates, "sample")
    yield f"The study fitted {samples} of size {named}, drawn from {model}."
    if (censoring := study.censoring) and censoring.fraction is not None:
        yield f"Each test stopped once {percent(censoring.fraction)} of its units had failed."
    elif censoring:
        yield f"Each test stopped at time {number(censoring.at)}."
    best = study.ranking[0]
    if not any(cell.statuses.get("converged") for cell in study.cells):
        yield "No replicate converged, so the study says nothing about accuracy."
        return
    if len(study.ranking) > 1:
        tied = [m for m in study.ranking if study.rank_sums[m] == study.rank_sums[best]]
        leaders = listing([f"{METHOD_NAMES[method]} ({method})" for method in tied])
        yield f"Over all sizes and parameters, {leaders} did best in bias and RMSE."
    cell = next(c for c in study.cells if (c.method, c.size) == (best, sizes[-1]))
    for name, found in cell.parameters.items():
        if found.rmse is not None and found.bias is not None:
            way = "high" if found.bias > 0 else "low"
            sure = abs(found.bias) > 2 * (found.bias_se or math.inf)
            bias = (
                f"is on average {number(abs(found.bias), 2)} too {way}"
                if sure
                else "has no clear bias"
            )
            yield (
                f"At size {cell.size:,}, the {best} estimate of {name} is typically off by "
                f"{number(found.rmse, 2)}, and {bias}."
            )


def study_doubts(study: Study) -> Iterator[str]:
    yield from study.warnings
    short = [
        (found.coverage, name, cell.method, cell.size)
        for cell in study.cells
        for name, found in cell.parameters.items()
        if found.coverage is not None
        and (study.level - found.coverage) * math.sqrt(cell.statuses["converged"])
        > _SURE * math.sqrt(study.level * (1 - study.level))
    ]
    if short:
        coverage, name, method, size = min(short)
        yield (
            f"The {percent(study.level, 6)} intervals hold the truth less often than they claim: "
            f"only {percent(coverage)} of the time for {name}, with {method} at size {size:,}."
        )
    if study.replicates < _FEW_REPLICATES:
        yield f"With only {counted(study.replicates, 'replicate')}, small differences are chance."
    elif len(study.ranking) > 1:
        yield "A rank counts a tiny lead the same as a large one, so close sums may be chance."
    if study.start == "truth":
        yield (
            "Each fit began at the true parameters, which real data never offer. That can hide "
            'other optima. A study with start "search" shows what to expect in practice.'
        )
    yield "The results hold for these parameters and sizes, and only if the model is right."
