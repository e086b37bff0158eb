"""The page of a simulation study."""

import numpy as np

from lifemath import Study
from lifemath.plots.charts.of_studies import study_chart
from lifemath.plots.formatting import counted, formulas, model_title
from lifemath.reports import study_findings, tables
from lifemath.reports.pages.layout import Section, figure, page


@np.errstate(all="ignore")
def study_page(study: Study) -> str:
    accuracies = (found for cell in study.cells for found in cell.parameters.values())
    has_intervals = any(found.coverage is not None for found in accuracies)
    kinds = ("rmse", "bias", "coverage") if has_intervals else ("rmse", "bias")
    sections = [
        Section("Plots", figures=[figure(kind, study_chart(kind, study)) for kind in kinds]),
        Section(
            "Results",
            "Over the replicates that converged. The error of the bias is its Monte Carlo standard "
            "error. Coverage and width are those of Wald intervals, which only mle and mps have.",
            [tables.cells(study)],
        ),
    ]
    if text := formulas(study):
        sections.append(Section("The model", text.strip()))
    if len(study.ranking) > 1:
        text = "Each method's ranks in absolute bias and in RMSE, summed. The lowest is best."
        sections.insert(0, Section("Methods", text, [tables.rank_sums(study)]))
    return page(
        "Simulation study",
        model_title(study),
        f"{counted(study.replicates, 'replicate')} from seed {study.seed}",
        study_findings.meaning(study),
        study_findings.doubts(study),
        sections,
    )
