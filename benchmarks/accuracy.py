"""The worst relative error against mpmath, by function and region."""

from collections.abc import Iterator

from tests.library import formulas, sweep

_STACKS = 600


def run() -> Iterator[str]:
    families, stacks = list(formulas.FAMILIES), sweep.stacks(seed=11, count=_STACKS)
    yield from _table("Baselines and named models", families, decades=1, draws=5)
    yield from _table("Stacks of one to three generators", stacks, decades=1, draws=1)
    yield from _table("The same stacks", stacks, decades=3, draws=1)


def _table(title: str, names: list[str], decades: int, draws: int) -> Iterator[str]:
    found = [error for name in names for error in sweep.errors(name, decades, draws)]
    errors = sorted(filter(None, found))
    worst = {(error.function, error.region): error.size for error in errors}
    yield (
        f"{title}, with parameters from 1e-{decades} to 1e{decades}: {len(errors):,} values, "
        f"median error {errors[len(errors) // 2].size:.0e}, "
        f"{found.count(None)} points beyond mpmath's reach"
    )
    yield f"| function | {' | '.join(sweep.REGIONS)} |"
    for function in (*sweep.FUNCTIONS, "quantile", "isf"):
        sizes = (worst.get((function, region)) for region in sweep.REGIONS)
        cells = ("" if size is None else f"{size:.0e}" for size in sizes)
        yield f"| `{function}` | {' | '.join(cells)} |"
    yield f"The worst: {errors[-1]}\n"
