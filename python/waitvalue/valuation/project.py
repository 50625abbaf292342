"""A project as lines of money, and the uncertain prices that drive them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import TYPE_CHECKING, Literal, get_args
from zlib import crc32

import numpy as np

from waitvalue import checks, limits
from waitvalue.engines.jit import Floats
from waitvalue.engines.paths import cholesky
from waitvalue.errors import InputError, out_of_range, suggest
from waitvalue.valuation.results import frame

if TYPE_CHECKING:
    import pandas as pd

LineType = Literal["investment", "saving", "cost"]
LINE_TYPES: tuple[str, ...] = get_args(LineType)
_LAST_YEAR = 9999


@dataclass(frozen=True)
class Line:
    """Worth `amount` x the driver's level: once if an investment, otherwise every year."""

    item: str
    type: LineType
    amount: float
    driver: str | None = None

    def __post_init__(self) -> None:
        checks.one_of(f"type of '{self.item}'", self.type, LINE_TYPES)
        checks.money(f"amount of '{self.item}'", self.amount)


@dataclass(frozen=True, init=False)
class Driver:
    """A price whose expected level follows `trend`, a mapping from year to level.

    The level is linear between listed years and grows by `growth` a year after the last.
    `volatility` is the standard deviation of its yearly log changes.
    """

    name: str
    trend: tuple[tuple[int, float], ...]
    volatility: float
    growth: float

    def __init__(
        self,
        name: str,
        trend: Mapping[int, float] | Iterable[tuple[int, float]],
        volatility: float,
        growth: float = 0.0,
    ) -> None:
        points = tuple(sorted(dict(trend).items()))
        if not points:
            raise InputError(f"Driver '{name}' has no level. Enter at least today's.")
        for year, level in points:
            checks.whole(f"A year of driver '{name}'", year, 0, _LAST_YEAR)
            checks.not_negative(f"The level of driver '{name}' in {year}", level)
        checks.share(f"volatility of driver '{name}'", volatility)
        checks.rate(f"growth of driver '{name}'", growth)
        vars(self).update(name=name, trend=points, volatility=volatility, growth=growth)

    def expected(self, years: Floats) -> Floats:
        listed, levels = np.array(self.trend).T
        grown: Floats = (1 + self.growth) ** np.maximum(years - listed[-1], 0)
        return np.interp(years, listed, levels) * grown

    def fan(self, years: int) -> "pd.DataFrame":
        """The level's percentiles and its mean, by year."""
        checks.whole("years", years, 0, limits.YEARS)
        ahead = np.arange(years + 1, dtype=float)
        mean, spread = self.expected(self.trend[0][0] + ahead), self.volatility * np.sqrt(ahead)
        percentiles = {
            f"{share:.0%}": mean * np.exp(spread * NormalDist().inv_cdf(share) - spread**2 / 2)
            for share in (0.05, 0.25, 0.5, 0.75, 0.95)
        }
        return frame({"year": self.trend[0][0] + ahead, **percentiles, "expected": mean})


@dataclass(frozen=True, init=False)
class Prices:
    """Drivers that all start today, and the correlation of pairs of them (0 if not given)."""

    drivers: tuple[Driver, ...]
    correlation: tuple[tuple[tuple[str, str], float], ...]

    def __init__(
        self,
        drivers: Iterable[Driver],
        correlation: Mapping[tuple[str, str], float] | Iterable[tuple[tuple[str, str], float]] = (),
    ) -> None:
        # Sorted, so that the order in which they were given cannot change a result.
        ordered = tuple(sorted(drivers, key=lambda driver: driver.name))
        vars(self).update(drivers=ordered, correlation=tuple(sorted(dict(correlation).items())))
        checks.whole("The number of drivers", len(ordered), 0, limits.DRIVERS)
        for driver in ordered:
            if self.names.count(driver.name) > 1:
                raise InputError(f"Two drivers are named '{driver.name}'. Rename one.")
            if driver.trend[0][0] != self.today:
                raise InputError(
                    f"Driver '{driver.name}' has no level for {self.today}, the first year, "
                    "which counts as today. Enter one."
                )
        self._check_correlation()

    @property
    def names(self) -> list[str]:
        return [driver.name for driver in self.drivers]

    @property
    def today(self) -> int:
        return min((int(driver.trend[0][0]) for driver in self.drivers), default=0)

    def position(self, name: str, used_by: str) -> int:
        if name not in self.names:
            raise InputError(
                f"{used_by} names the driver '{name}', which is not among the drivers. "
                + suggest(name, self.names)
            )
        return self.names.index(name)

    def correlation_matrix(self) -> Floats:
        matrix = np.eye(len(self.drivers))
        for pair, value in self.correlation:
            first, second = (self.position(name, "correlation") for name in pair)
            matrix[first, second] = matrix[second, first] = value
        return matrix

    def shocks(self, positions: Sequence[int]) -> tuple[Floats, list[int]]:
        """Yearly loadings of these drivers on random streams, and the streams' numbers.

        A stream is tied to a driver's name, so projects and scenarios that share drivers are
        compared on the same paths.
        """
        volatility = np.array([driver.volatility for driver in self.drivers])
        loadings = (volatility[:, None] * cholesky(self.correlation_matrix()))[list(positions)]
        used = np.flatnonzero(loadings.any(axis=0))
        streams = [crc32(self.names[position].encode(errors="replace")) for position in used]
        return np.ascontiguousarray(loadings[:, used]), streams

    def _check_correlation(self) -> None:
        given = dict(self.correlation)
        for (first, second), value in given.items():
            place = f"correlation of '{first}' and '{second}'"
            checks.between(place, value, -1, 1)
            if first == second and abs(value - 1) > 1e-9:
                raise out_of_range(f"{place} is {value:g}, but must be 1. Enter 1.")
            if abs((mirrored := given.get((second, first), value)) - value) > 1e-9:
                raise out_of_range(
                    f"{place} is given as both {value:g} and {mirrored:g}. Make them equal."
                )
        if not given:
            return
        eigenvalues, vectors = np.linalg.eigh(self.correlation_matrix())
        if eigenvalues[0] < -1e-10:
            involved = ", ".join(np.array(self.names)[np.abs(vectors[:, 0]) > 0.1])
            raise out_of_range(
                f"correlation is impossible: no prices can move as it says {involved} do "
                "(the matrix is not positive semi-definite). Bring those correlations nearer to 0."
            )


@dataclass(frozen=True)
class CashFlows:
    """A project's amounts at the expected prices, by year from today. Gains are positive.

    There is a column for each uncertain driver in `positions`, then one for all that is certain.
    """

    once: Floats
    yearly: Floats
    positions: list[int]


def cash_flows(lines: Sequence[Line], prices: Prices, years: int) -> CashFlows:
    calendar = prices.today + np.arange(years, dtype=float)
    certain = len(prices.drivers)
    once, yearly = np.zeros((2, years, certain + 1))
    for line in lines:
        level, column = np.ones(years), certain
        if line.driver is not None:
            position = prices.position(line.driver, f"Project line '{line.item}'")
            level = prices.drivers[position].expected(calendar)
            column = position if prices.drivers[position].volatility > 0 else certain
        flows = once if line.type == "investment" else yearly
        flows[:, column] += (1 if line.type == "saving" else -1) * line.amount * level
    positions = [p for p in range(certain) if once[:, p].any() or yearly[:, p].any()]
    return CashFlows(once[:, [*positions, certain]], yearly[:, [*positions, certain]], positions)
