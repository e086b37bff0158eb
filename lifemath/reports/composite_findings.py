"""What a report says about a composite's parts: which takes most units, and what a cure gains."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from lifemath import Data, FitResult
from lifemath.arrays import Array
from lifemath.estimation.inference.coefficients import centred
from lifemath.estimation.models.kinds import family_of
from lifemath.estimation.prediction import Prediction
from lifemath.planning.fleet import oldest_age
from lifemath.plots.charts.subject import Subject
from lifemath.plots.formatting import counted, kind_name, number, percent
from lifemath.plots.values.conditions import Condition, Conditions, condition_text
from lifemath.plots.values.parts import Part, competes, joint_of, parts_of, uses_modes
from lifemath.reports.fit_findings import time_text, with_interval
from lifemath.reports.formats import Column, Table
from lifemath.reports.tables import ends, of_fit, whole, with_unit

_SHARES = {"B10": 0.1, "median": 0.5}
_NO_UNIT, _FEW_FAILURES = 0.5, 5
_HOLDS = "holds {} of the units and "
_UNDER_GENERATOR = "A generator or effect acts on the whole, and so on each part's lives here."


class Breakdown:
    """A fit by its parts, of which it may have none. A regression is taken at one condition."""

    def __init__(self, fit: FitResult, data: Data, at: Condition | None = None) -> None:
        self._fit, self._data, self._joint = fit, data, joint_of(fit)
        self._at = Conditions(fit, data, at).shown if fit.centred and self._joint else None
        there = centred(fit, self._at)
        self.parts = parts_of(there)
        self.competes = bool(self.parts) and competes(there)
        self._where = f" at {condition_text(fit, self._at)}" if self._at else ""
        # Otherwise a part may have run off to any value beyond the data.
        self._is_settled = fit.status == "converged"

    @property
    def heading(self) -> str:
        return f"{'Failure modes' if self.competes else 'Parts'}{self._where}"

    @property
    def about(self) -> str:
        if self.competes:
            until = "until every one has failed" if self._is_settled else "to the end of the data"
            kind = "credible ones" if self._fit.draws else "Wald's"
            text = (
                f"A mode's share is of all units, followed {until}, and its bounds are {kind}. "
                "Alone, it is the only way to fail. Cured, it is gone and the others remain."
            )
        else:
            text = "Each row gives the lives of a unit that has that part alone."
            text += f" {_UNDER_GENERATOR}" * self._is_transformed
        return text + " A dash is a life that the data do not fix." * (not self._is_settled)

    @property
    def _is_transformed(self) -> bool:
        return bool(self.parts[0].alone.chain.links)

    @cached_property
    def _end(self) -> float:
        return oldest_age(self._data)

    @cached_property
    def _whole(self) -> Prediction:
        return self._fit.predict(x=[self._end, math.inf], p=[*_SHARES.values()], at=self._at)

    @cached_property
    def _cured(self) -> dict[str, Prediction]:
        shares = [*_SHARES.values()]
        return {
            part.label: self._fit.predict(p=shares, at=self._at, without=[part.label])
            for part in self.parts
        }

    def _if_fixed(self, times: Array) -> list[float]:
        """NaN for a time beyond the data, unless the fit converged."""
        return [t if self._is_settled or t <= self._end else math.nan for t in times.tolist()]

    @np.errstate(all="ignore")
    def _lives(self, part: Part) -> list[float]:
        if part.weight is not None and part.weight * self._fit.units < _NO_UNIT:
            return [math.nan] * len(_SHARES)
        return self._if_fixed(part.quantile(np.array([*_SHARES.values()])))

    def _cured_lives(self, part: Part) -> list[float]:
        return self._if_fixed(self._cured[part.label].quantile.values)

    def _taken(self, part: Part, *, ever: bool = True) -> list[float]:
        """This mode's share of the units, with its bounds: `ever`, or within the data."""
        assert self._whole.modes is not None
        band = vars(self._whole.modes[part.label].incidence).values()
        return [
            math.nan if side is None else float(side[int(ever and self._is_settled)])
            for side in band
        ]

    def _failures(self, part: Part) -> int | None:
        if not uses_modes(self._fit) or self._data.mode is None:
            return None
        return int(self._data.count @ (self._data.mode == part.label))

    def _called(self, part: Part) -> str:
        return f"mode “{part.name}”" if uses_modes(self._fit) else f"part {part.label}"

    def meaning(self, subject: Subject) -> Iterator[str]:
        if self.competes:
            yield from self._about_the_worst(subject)
            return
        for part in self.parts:
            median, share = self._lives(part)[-1], ""
            life = f"a median life of {time_text(median, subject)}{self._where}"
            if not math.isfinite(median):
                life = "no finite median life" if median > 0 else "a life that the data do not fix"
            if part.weight is not None:
                wording = "has the weight {} and " if self._is_transformed else _HOLDS
                share = wording.format(percent(part.weight))
            yield f"{part.name} {share}has {life}."

    def _about_the_worst(self, subject: Subject) -> Iterator[str]:
        worst = max(self.parts, key=lambda part: self._taken(part)[0])
        (share, lower, upper), name = self._taken(worst), self._called(worst)
        if math.isnan(share):
            return
        kind = kind_name(self._whole.interval_kind)
        span = f" ({subject.level} {kind} interval {percent(lower)} to {percent(upper)})"
        span *= math.isfinite(lower + upper)
        when = "In the end" if self._is_settled else f"By {time_text(self._end, subject)},"
        yield f"{when} {name} takes most units{self._where}: {percent(share)}{span}."
        so_far = max(self.parts, key=lambda part: self._taken(part, ever=False)[0])
        if so_far is not worst:
            yield (
                f"But by {time_text(self._end, subject)}, where the data end, "
                f"{self._called(so_far)} has taken most: "
                f"{percent(self._taken(so_far, ever=False)[0])}."
            )
        gains = [self._gain(worst, index, subject) for index in range(len(_SHARES))]
        if any(gains):
            yield f"Curing {name} would raise {', and '.join(filter(None, gains))}."
        else:
            yield f"The data do not fix what curing {name} would gain."
        best = max(self.parts, key=lambda part: self._cured[part.label].quantile.values[0])
        if best is not worst and (gain := self._gain(best, 0, subject)):
            yield f"Curing {self._called(best)} does more for early failures: it raises {gain}."

    def _gain(self, part: Part, index: int, subject: Subject) -> str:
        cured, before = self._cured[part.label], float(self._whole.quantile.values[index])
        after, *span = (math.nan if v is None else v[index] for v in vars(cured.quantile).values())
        if not math.isfinite(before) or math.isnan(self._cured_lives(part)[index]):
            return ""
        reached = with_interval(cured, subject, after, *span) if after < math.inf else "no limit"
        return f"the {[*_SHARES][index]} life from {time_text(before, subject)} to {reached}"

    def doubts(self, subject: Subject) -> Iterator[str]:
        if self._joint and not self.parts and self._fit.failures and not self._fit.unbounded:
            yield "The data do not fix every part, so there are no figures by part."
        if not self.competes:
            return
        if not uses_modes(self._fit):
            yield (
                "This fit did not use the modes of the failures. Its parts are inferred from the "
                "shape of the curve, and need not be real ways to fail."
            )
        for part in self.parts:
            if (seen := self._failures(part)) and seen < _FEW_FAILURES:
                yield (
                    f"The figures of mode “{part.name}”, and the gain from curing any other, rest "
                    f"on only {counted(seen, 'failure')} known to be of that mode."
                )
        beyond = any(cured.quantile.values.max() > self._end for cured in self._cured.values())
        yield (
            "The gain from a cure takes the modes to act independently, which these data cannot "
            "show."
            + f" Lives and shares after {time_text(self._end, subject)}, where the data end, rest "
            "on the form of each part." * (beyond and not self._at)
        )

    def table(self, title: str | None, unit: str | None) -> Table:
        def lives(state: str) -> list[Column]:
            return [
                Column(f"{name}_{state}".lower(), with_unit(f"{name.capitalize()} {state}", unit))
                for name in _SHARES
            ]

        models = family_of(self._fit).innermost.parts
        columns = [Column("part", "Mode" if uses_modes(self._fit) else "Part", None)]
        columns.append(Column("model", "Model", None))
        rows: list[list[object]] = [
            [part.label, model.name] for part, model in zip(self.parts, models, strict=False)
        ]

        def add(more: list[Column], cells: Callable[[Part], Sequence[object]]) -> None:
            columns.extend(more)
            for row, part in zip(rows, self.parts, strict=True):
                row.extend(cells(part))

        if uses_modes(self._fit):
            add([Column("failures", "Failures", whole)], lambda part: [self._failures(part)])
        if self._joint == "mixture":
            add([Column("weight", "Weight", percent)], lambda part: [part.weight])
        if self.competes:
            add([Column("incidence", "Share", _share), *ends(self._fit.level, _share)], self._taken)
        add(lives("alone"), self._lives)
        if self.competes:
            add(lives("cured"), self._cured_lives)
        return of_fit(self.heading, self._fit, title, columns, rows)


def _share(value: float) -> str:
    return number(value) if math.isnan(value) else percent(value)
