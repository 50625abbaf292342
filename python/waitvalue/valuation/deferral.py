"""The option to defer a project, by least-squares Monte Carlo (Glombik and Fromme, 2024)."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from waitvalue import checks, limits
from waitvalue.engines import longstaff_schwartz as lsm
from waitvalue.engines.jit import Floats
from waitvalue.engines.paths import martingale_paths
from waitvalue.errors import InputError, out_of_range
from waitvalue.valuation import simulation
from waitvalue.valuation.project import Line, Prices, cash_flows
from waitvalue.valuation.results import Decision, decide, frame

if TYPE_CHECKING:
    import pandas as pd

Method = Literal["standard", "paper"]
METHODS: tuple[str, ...] = get_args(Method)


@dataclass(frozen=True)
class DeferralSettings:
    """`standard` values the best rule that an investor can follow; `paper` follows equations 1
    to 6 of Glombik and Fromme (2024) as printed. `degree` is that of the regression."""

    paths: int = simulation.DEFAULT_PATHS
    seed: int = simulation.DEFAULT_SEED
    degree: int = 3
    method: Method = "standard"

    def __post_init__(self) -> None:
        simulation.check_sampling(self.paths, self.seed)
        checks.whole("degree", self.degree, 1, 8)
        checks.one_of("method", self.method, METHODS)


def value_deferral(
    project: Iterable[Line],
    prices: Prices,
    *,
    discount_rate: float,
    max_wait: int,
    lifetime: int,
    settings: DeferralSettings | None = None,
) -> Deferral:
    """Value the right to start `project` today, or in any of the next `max_wait` years, or never.

    Savings and costs fall `lifetime` times, starting in the year of investment: the first is
    not discounted. `discount_rate` is annual.
    """
    settings = settings or DeferralSettings()
    return Deferral(tuple(project), prices, discount_rate, max_wait, lifetime, settings)


class _Outcome(NamedTuple):
    enpv: float
    std_error: float
    shares: Floats  # of the paths, by year of investment


class Deferral:
    """The results for one project. The simulation runs once, when first needed."""

    def __init__(
        self,
        project: tuple[Line, ...],
        prices: Prices,
        discount_rate: float,
        max_wait: int,
        lifetime: int,
        settings: DeferralSettings,
    ) -> None:
        checks.rate("discount_rate", discount_rate)
        checks.whole("max_wait", max_wait, 0, limits.YEARS)
        checks.whole("lifetime", lifetime, 1, limits.YEARS)
        if not project:
            raise InputError("project has no lines. Enter at least one investment or saving.")
        self.prices, self.settings = prices, settings
        self.max_wait, self.lifetime = int(max_wait), int(lifetime)
        years = self.max_wait + self.lifetime
        with np.errstate(all="ignore"):
            self._discount: Floats = (1.0 + discount_rate) ** -np.arange(years, dtype=float)
            flows = cash_flows(project, prices, years)
            self._once = (flows.once * self._discount[:, None])[: self.max_wait + 1]
            self._yearly = flows.yearly * self._discount[:, None]
            lifetimes = sliding_window_view(self._yearly, self.lifetime, axis=0).sum(axis=2)
            self._expected = self._once + lifetimes
        if not np.all(np.abs(self._expected) < limits.MONEY**2):
            raise out_of_range(
                f"Over {years} years, discount_rate and the drivers' growth give amounts too "
                "large to compute. Check those rates."
            )
        self._positions = flows.positions
        self._at_stake = float(np.abs(self._once[0]).sum() + np.abs(lifetimes[0]).sum())
        self._simulated_years = years - 1 if settings.method == "paper" else self.max_wait
        simulation.check_size(settings.paths, self._simulated_years + 1, len(self._positions))
        for driver in (prices.drivers[position] for position in self._positions):
            name = f"volatility of driver '{driver.name}'"
            simulation.check_spread(name, driver.volatility, self._simulated_years)
        self.npv = float(self._expected[0].sum())

    def __repr__(self) -> str:
        return (
            f"Deferral(decision={self.decision!r}, npv={self.npv:.2f}, rov={self.rov:.2f}, "
            f"enpv={self.enpv:.2f}, std_error={self.std_error:.2f})"
        )

    @property
    def enpv(self) -> float:
        """The project's value with the right to wait."""
        return self._outcome.enpv

    @property
    def rov(self) -> float:
        """What the right to wait, or not to invest at all, adds to the NPV."""
        return self.enpv - self.npv

    @property
    def std_error(self) -> float:
        """The sampling error of `enpv` and `rov`."""
        return self._outcome.std_error

    @property
    def decision(self) -> Decision:
        return decide(self.npv, self.enpv, self._at_stake)

    @property
    def invest_probability(self) -> float:
        return min(float(self._outcome.shares.sum()), 1.0)

    @property
    def expected_wait(self) -> float:
        """Mean years until investing, over the paths that invest. Infinite if none does."""
        shares = self._outcome.shares
        return float(shares @ np.arange(shares.size) / shares.sum()) if shares.any() else math.inf

    @property
    def timing(self) -> pd.DataFrame:
        """The share of paths that invest in each year."""
        shares = self._outcome.shares
        return frame({"year": self.prices.today + np.arange(shares.size), "share": shares})

    @property
    def notes(self) -> list[str]:
        """What a careful reader should know about this result."""
        if self.std_error > 0.01 * abs(self.enpv) and self.std_error > 1e-4 * self._at_stake:
            return [f"The standard error is {self.std_error:,.2f}; more paths would lower it."]
        return []

    @cached_property
    def _outcome(self) -> _Outcome:
        settings = self.settings
        paths = settings.paths if self._positions else limits.FEWEST_PATHS
        loadings, streams = self.prices.shocks(self._positions)
        levels = martingale_paths(loadings, streams, self._simulated_years, paths, settings.seed)
        return self._as_printed(levels) if settings.method == "paper" else self._standard(levels)

    def _standard(self, levels: Floats) -> _Outcome:
        payoff = lsm.Payoff(self._expected[:, -1], self._expected[:, :-1])
        cash, dates = lsm.stop_optimally(payoff, levels, self.settings.degree)
        controls = lsm.stopped_levels(levels, dates, self.max_wait) - 1
        waiting, error = lsm.mean_and_error(cash, controls)
        if self.npv > 0 and self.npv >= waiting:
            # The NPV is exact, but in a near tie the choice for it is not.
            in_doubt = self.npv - waiting < 3 * error
            return _Outcome(self.npv, error if in_doubt else 0.0, self._shares(dates * 0))
        return _Outcome(max(waiting, 0.0), error, self._shares(dates))

    def _as_printed(self, levels: Floats) -> _Outcome:
        """Each path's NPV uses its own future prices, and is discounted again in equation 6."""

        def flow(amounts: Floats, year: int) -> Floats:
            worth: Floats = amounts[year, :-1] @ levels[year] + amounts[year, -1]
            return worth

        gains = np.empty((self.max_wait + 1, 1, levels.shape[2]))
        savings = sum(flow(self._yearly, year) for year in range(self.lifetime))
        for year in range(self.max_wait + 1):
            if year > 0:
                last_year = year + self.lifetime - 1
                savings = savings + flow(self._yearly, last_year) - flow(self._yearly, year - 1)
            gains[year, 0] = savings + flow(self._once, year)
        gains -= self.npv  # Equation 4's strike is one number, not each path's own NPV.
        np.maximum(gains, 0, out=gains)
        again = self._discount[: self.max_wait + 1, None]
        payoff = lsm.Payoff(np.zeros(len(again)), again)
        cash, dates = lsm.stop_optimally(payoff, gains, self.settings.degree, "all_paths")
        rov, error = lsm.mean_and_error(cash, np.empty((0, cash.size)))
        return _Outcome(self.npv + rov, error, self._shares(dates))

    def _shares(self, dates: lsm.Dates) -> Floats:
        return np.bincount(dates[dates != lsm.NEVER], minlength=self.max_wait + 1) / dates.size
