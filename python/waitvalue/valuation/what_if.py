"""A deferral with one or two inputs changed. Every variant runs on the same random numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from waitvalue import checks, limits
from waitvalue.errors import InputError, out_of_range, suggest
from waitvalue.valuation.deferral import Deferral
from waitvalue.valuation.project import Driver, Prices
from waitvalue.valuation.results import frame

if TYPE_CHECKING:
    import pandas as pd

RESULTS = ("enpv", "npv", "rov", "decision", "invest_probability", "expected_wait")
_TERMS = ("discount_rate", "max_wait", "lifetime")


@dataclass(frozen=True)
class Lever:
    """An input that can be varied: `applied(case, value)` gives the case with that value."""

    kind: str  # one of _TERMS, or amount, volatility, level or trend
    value: float
    applied: Callable[[Deferral, float], Deferral]


def levers(case: Deferral) -> dict[str, Lever]:
    """By name: the three terms, each line's item, and for each driver in use `volatility x`,
    `level x` (a factor on its whole trend) and `trend x` (extra growth a year)."""
    found = {term: Lever(term, getattr(case, term), _setting(term)) for term in _TERMS}
    for position, line in enumerate(case.project):
        name = line.item if line.item not in found else f"{line.item} ({position + 1})"
        found[name] = Lever("amount", line.amount, _resizing(position))
    used = {line.driver for line in case.project}
    for driver in (driver for driver in case.prices.drivers if driver.name in used):
        for kind, value in (("volatility", driver.volatility), ("level", 1.0), ("trend", 0.0)):
            found[f"{kind} {driver.name}"] = Lever(kind, value, _repricing(driver.name, kind))
    return found


def two_way(
    case: Deferral,
    rows: tuple[str, Sequence[float]],
    columns: tuple[str, Sequence[float]],
    result: str = "enpv",
) -> pd.DataFrame:
    """`result` for each pair of values of two levers."""
    checks.one_of("result", result, RESULTS)
    known = levers(case)
    for name, _ in (rows, columns):
        if name not in known:
            raise InputError(f"There is no input '{name}' to vary. {suggest(name, known)}")
    if rows[0] == columns[0]:
        raise InputError(f"Both sides of the grid vary '{rows[0]}'. Choose another for one.")
    _check_work(case, len(rows[1]) * len(columns[1]), result)
    down, across = known[rows[0]].applied, known[columns[0]].applied
    cells = [[getattr(across(down(case, r), c), result) for r in rows[1]] for c in columns[1]]
    table = frame({f"{rows[0]} \\ {columns[0]}": rows[1], **dict(enumerate(cells))})
    return table.set_axis(list(columns[1]), axis="columns")


def tornado(
    case: Deferral, result: str = "enpv", change: float = 0.2, rate_change: float = 0.01
) -> pd.DataFrame:
    """The change in `result` as each input moves down and up, the largest swing first.

    Rates and trends move by `rate_change`; all else by the share `change` of itself.
    """
    checks.one_of("result", result, RESULTS[:3])
    checks.share("change", change)
    checks.share("rate_change", rate_change)
    moves = list(_moves(case, change, rate_change))
    _check_work(case, 2 * len(moves), result)
    base = getattr(case, result)
    swings: list[tuple[str, float, float]] = []
    for name, lever, values in moves:
        lower, higher = (getattr(lever.applied(case, value), result) - base for value in values)
        swings.append((name, lower, higher))
    names, down, up = zip(*sorted(swings, key=lambda s: -abs(s[2] - s[1])), strict=True)
    return frame({"input": names, "down": down, "up": up})


def _moves(
    case: Deferral, change: float, rate_change: float
) -> Iterator[tuple[str, Lever, list[float]]]:
    uses = Counter(f"level {line.driver}" for line in case.project)
    for name, lever in levers(case).items():
        if lever.kind == "level" and uses[name] == 1:
            continue  # It would repeat the bar of its only line.
        if lever.kind in ("discount_rate", "trend"):
            yield name, lever, [lever.value - rate_change, lever.value + rate_change]
        elif lever.value:
            values = [lever.value * (1 - change), lever.value * (1 + change)]
            if lever.kind in _TERMS:
                values = [min(max(round(value), 1), limits.YEARS) for value in values]
            yield name, lever, values


def _check_work(case: Deferral, variants: int, result: str) -> None:
    drivers = len({line.driver for line in case.project} - {None})
    each = 0 if result == "npv" else case.settings.paths * (case.max_wait + 1) * (drivers + 1)
    if variants > limits.VARIANTS or variants * each > limits.VARIANT_PRICES:
        most = min(limits.VARIANTS, limits.VARIANT_PRICES // max(each, 1))
        raise out_of_range(
            f"That takes {variants:,} valuations; at {case.settings.paths:,} paths the limit is "
            f"{most:,}. Vary less, or use fewer paths."
        )


def _with(case: Deferral, **changes: Any) -> Deferral:
    inputs = {name: getattr(case, name) for name in ("project", "prices", *_TERMS, "settings")}
    return Deferral(**inputs | changes)


def _setting(term: str) -> Callable[[Deferral, float], Deferral]:
    return lambda case, value: _with(case, **{term: value})


def _resizing(position: int) -> Callable[[Deferral, float], Deferral]:
    def resized(case: Deferral, amount: float) -> Deferral:
        lines = list(case.project)
        lines[position] = replace(lines[position], amount=amount)
        return _with(case, project=tuple(lines))

    return resized


def _repricing(name: str, kind: str) -> Callable[[Deferral, float], Deferral]:
    def changed(driver: Driver, value: float) -> Driver:
        if kind == "volatility":
            return Driver(name, driver.trend, value, driver.growth)
        if kind == "level":
            checks.between(f"level {name}, a factor on its trend,", value, 0, 10)
            trend = [(year, level * value) for year, level in driver.trend]
            return Driver(name, trend, driver.volatility, driver.growth)
        checks.rate(f"trend {name}", value)
        first, last = driver.trend[0][0], driver.trend[-1][0]
        years = np.arange(first, min(last, first + 2 * limits.YEARS) + 1, dtype=float)
        levels = driver.expected(years) * (1 + value) ** (years - first)
        growth = (1 + driver.growth) * (1 + value) - 1
        return Driver(
            name, zip(years.tolist(), levels.tolist(), strict=True), driver.volatility, growth
        )

    def repriced(case: Deferral, value: float) -> Deferral:
        drivers = (changed(d, value) if d.name == name else d for d in case.prices.drivers)
        return _with(case, prices=Prices(drivers, case.prices.correlation))

    return repriced
