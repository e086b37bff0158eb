"""The units in service, and the hazard that each will spend over a horizon."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lifemath.arrays import BLOCK, Array, Indices, Mask, Real, read_floats, reject
from lifemath.checkpoints import checkpoint
from lifemath.data.labels import Values, is_text, levels, nulls, read_column
from lifemath.data.observations import Data
from lifemath.distributions.axes import Times
from lifemath.distributions.chain import Chain
from lifemath.errors import InputError, quote, suggest
from lifemath.estimation.inference.quantities import log_spent
from lifemath.estimation.models.model import ModelToFit
from lifemath.estimation.models.regression.model import Regression
from lifemath.estimation.models.regression.terms import find_level, values_of
from lifemath.logspace import expit, log1mexp, softplus

_FIELDS = ("age", "count", "covariates")
_MOST_UNITS = 2.0**53
# A difference of two cumulative hazards this much smaller than they are has lost six digits.
_CANCELLED = 1e-6
_ROUNDING, _WANTED = 1e-15, 1e-10
# The tanh-sinh rule on (0, 1).
_STEPS = np.linspace(-4.5, 4.5, 289)
_ODDS = np.pi * np.sinh(_STEPS)
_WEIGHTS = (_STEPS[1] - _STEPS[0]) * np.pi * np.cosh(_STEPS) * expit(_ODDS) * expit(-_ODDS)


@dataclass(frozen=True)
class Fleet:
    """Each row is `count` working units of one age. No failure counts beyond the age `until`."""

    model: ModelToFit
    age: Array
    count: Array
    covariates: dict[str, Values] = field(default_factory=dict)
    until: float = np.inf

    @property
    def units(self) -> float:
        return float(self.count.sum())

    def __getitem__(self, rows: Indices | Mask | slice) -> "Fleet":
        covariates = {name: values[rows] for name, values in self.covariates.items()}
        return replace(self, age=self.age[rows], count=self.count[rows], covariates=covariates)

    def blocks(self, size: int = BLOCK) -> Iterator["Fleet"]:
        for first in range(0, self.age.size, size):
            checkpoint()
            yield self[first : first + size]

    def chain(self, params: Mapping[str, Real]) -> Chain:
        if isinstance(self.model, Regression):
            return self.model.chain_of_rows(params, self.covariates)
        return self.model.chain(params)

    def spent_so_far(self, params: Mapping[str, Real]) -> Array:
        """The log of each row's cumulative hazard at its age."""
        return log_spent(self.chain(params), self.age, None)

    def spent(self, params: Mapping[str, Real], horizon: Real) -> Array:
        """The log of the hazard that each row will spend. Rows run along the last axis."""
        chain, end = self.chain(params), np.minimum(self.age + horizon, self.until)
        before, total = log_spent(chain, self.age, None), log_spent(chain, end, None)
        rise = np.where(total <= before, -np.inf, total + log1mexp(total - before))
        return np.where(total == np.inf, np.inf, rise)

    def expected(self, params: Mapping[str, Real], horizons: Array) -> Array:
        """How many units fail within each horizon, on average."""
        found = np.zeros(horizons.size)
        for part in self.blocks(max(4 * BLOCK // horizons.size, 1)):
            before, spent = part.spent_so_far(params), part.spent(params, horizons[:, None])
            chance = -np.expm1(-np.exp(spent))
            # Over a moment, or where the curve has levelled off, subtraction loses the answer.
            error = _ROUNDING * np.exp(before) * np.maximum(np.abs(before), 1.0)
            lost = spent < before + np.log(_CANCELLED)
            matters = np.where(lost, error, 0.0) @ part.count > _WANTED * (chance @ part.count)
            for index in np.flatnonzero(matters):
                hazard = part[lost[index]]._integrated(params, horizons[index])
                chance[index, lost[index]] = -np.expm1(-hazard)
            found += chance @ part.count
        return found

    def _integrated(self, params: Mapping[str, Real], horizon: float) -> Array:
        """The hazard that each row will spend, by quadrature over t / (t + age), t from now."""
        found = []
        for part in self.blocks(BLOCK // 64):
            chain, unit = part.chain(params), np.where(part.age == 0, 1.0, np.abs(part.age))
            last = np.minimum(self.until, chain.axis.support[1])
            span = np.log(np.clip(last - part.age, 0.0, horizon)) - np.log(unit)
            log_reach = np.log(unit) - softplus(-span)
            left = expit(-span) + expit(span) * expit(-_ODDS[:, None])
            time = part.age + np.exp(log_reach) * expit(_ODDS[:, None]) / left
            z, log_slope = chain.variate(Times(time))
            terms = chain.law.log_hazard(z) + log_slope() + log_reach - 2.0 * np.log(left)
            found.append(_WEIGHTS @ np.where(terms < np.inf, np.exp(terms), 0.0))
        return np.concatenate(found)

    def thinned(self, params: Mapping[str, Real], horizon: float, most: int) -> "Fleet":
        """About `most` rows that stand for all, with more of them where the failures will be."""
        if self.age.size <= most:
            return self
        spent = np.concatenate([part.spent(params, horizon) for part in self.blocks()])
        rows, count = self.drawn(spent, most)
        return replace(self[rows], count=count)

    def drawn(self, spent: Array, most: int) -> tuple[Indices, Array]:
        """A systematic sample of the rows, and their new counts. `spent` says which matter most."""
        order = np.lexsort((self.age, spent) if self.covariates else (self.age,))
        failing = self.count * np.nan_to_num(-np.expm1(-np.exp(spent)))
        size = self.count / self.units + failing / max(failing.sum(), 1e-300)
        total = np.cumsum(size[order])
        places = total.searchsorted(total[-1] / most * (np.arange(most) + 0.5))
        rows, hits = np.unique(order[places], return_counts=True)
        count = self.count[rows] * hits / size[rows]
        return rows, count * (self.units / count.sum())


def is_survivor(data: Data) -> Mask:
    return np.asarray((data.upper == np.inf) & (data.count > 0))


def oldest_age(data: Data) -> float:
    """The greatest age at which a unit of the sample was seen, working or failed."""
    return float(np.where(data.upper < np.inf, data.upper, data.lower)[data.count > 0].max())


def with_fewer_survivors(
    model: ModelToFit, data: Data, params: Mapping[str, Real], most: int
) -> Data:
    """A sample with nearly the same likelihood, in which `most` rows stand for the survivors."""
    alive = np.flatnonzero(is_survivor(data))
    if alive.size <= 2 * most:
        return data
    fleet = survivors(model, data)
    rows, counts = fleet.drawn(fleet.spent_so_far(params), most)
    count = np.where(data.upper == np.inf, 0.0, data.count)
    count[alive[rows]] = counts
    fewer = data.rows_where(count > 0)
    fewer.count = count[count > 0]
    return fewer


def survivors(model: ModelToFit, data: Data) -> Fleet:
    """The units of a sample that were working when last seen, at the ages that they had then."""
    alive = is_survivor(data)
    if not alive.any():
        raise InputError(
            "Every unit of this sample has failed, so there are no survivors to forecast for. "
            'Give a fleet, as in {"age": [0], "count": [100]}.',
            ("fleet",),
        )
    columns = {name: data.covariates[name] for name in _used(model) if name in data.covariates}
    if missing := [name for name in _used(model) if name not in columns]:
        raise InputError(f"data lacks {quote(missing[0])}, which this fit uses.", ("data",))
    return Fleet(model, data.lower, data.count, columns)[alive]


def read_fleet(model: ModelToFit, given: Any) -> Fleet:
    """From a mapping of `age`, `count` and `covariates`, or a DataFrame with a column for each."""
    if not hasattr(given, "items"):
        raise InputError('Give fleet as in {"age": [0, 500], "count": [100, 40]}.', ("fleet",))
    fields = dict(given.items())
    if not isinstance(given, Mapping):
        columns = {name: fields[name] for name in _used(model) if name in fields}
        fields = {name: fields.get(name) for name in _FIELDS[:2]} | {"covariates": columns}
    for name in fields.keys() - set(_FIELDS):
        message = f"A fleet has no {quote(name)}. {suggest(name, _FIELDS)}"
        raise InputError(message, ("fleet", str(name)))
    if fields.get("age") is None:
        raise InputError("fleet needs age: how old each row's units are now.", ("fleet", "age"))
    age = _numbers(fields["age"], "age")
    reject(~np.isfinite(age), age, ("fleet", "age"), "give a finite age.")
    if not model.family.on_real_line:
        reject(age < 0, age, ("fleet", "age"), "an age is 0 or more. New units have 0.")
    count = np.ones(age.size)
    if fields.get("count") is not None:
        count = _numbers(fields["count"], "count")
        count = count if np.ndim(fields["count"]) else count.repeat(age.size)
    if count.size != age.size:
        message = f"count has {count.size} entries for {age.size} ages: give one for each."
        raise InputError(message, ("fleet", "count"))
    whole = (count >= 0) & (count == np.floor(count)) & (count <= _MOST_UNITS)
    reject(~whole, count, ("fleet", "count"), "a count is a whole number of units, 0 or more.")
    if not 0 < count.sum() <= _MOST_UNITS:
        raise InputError("A fleet has from 1 to 2^53 units in all.", ("fleet", "count"))
    return Fleet(model, age, count, _covariates(model, fields.get("covariates"), age.size))


def _numbers(values: Any, name: str) -> Array:
    column = np.atleast_1d(read_floats(values, ("fleet", name)))
    if column.ndim != 1 or not column.size:
        raise InputError(
            f"{name} must be a flat list, with a number for each row.", ("fleet", name)
        )
    return column


def _used(model: ModelToFit) -> list[str]:
    columns = model.columns if isinstance(model, Regression) else []
    return list(dict.fromkeys(name for entry in columns for name, _, _ in entry["factors"]))


def _covariates(model: ModelToFit, given: Any, rows: int) -> dict[str, Values]:
    """Those that the model uses. One value in place of a column serves every row."""
    loc, used = ("fleet", "covariates"), _used(model)
    if not (given is None or hasattr(given, "items")):
        raise InputError('covariates must map names to columns, as {"celsius": [..]} does.', loc)
    columns = {} if given is None else dict(given.items())
    if not isinstance(model, Regression):
        if columns:
            raise InputError("This fit has no covariates, so leave them out of the fleet.", loc)
        return {}
    found = {}
    for name in used:
        if name not in columns:
            message = f"This fit uses {quote(name)}, so the fleet needs it among its covariates."
            raise InputError(message, (*loc, name))
        own = columns[name]
        column = [own] * rows if own is None or np.isscalar(own) else own
        found[name] = _as_fitted(model, name, read_column(column, rows, (*loc, name)))
    for entry in model.columns:
        values_of(entry, found, loc)
    return found


def _as_fitted(model: Regression, name: str, values: Values) -> Values:
    """A column as numbers or as levels, whichever the fit had."""
    loc = ("fleet", "covariates", name)
    if (empty := nulls(values)).any():
        row = int(empty.argmax())
        raise InputError(f"{quote(name)} has no value in row {row}: fill it in.", (*loc, row))
    if name in model.levels:
        names, places = levels(values)
        known = [find_level(level, name, model.levels[name], loc) for level in names]
        values = np.array(known, object)[places]
    if name in model.ranges and is_text(values):
        values = read_floats(values, loc)
        reject(~np.isfinite(values), values, loc, "give a finite number.")
    return values
