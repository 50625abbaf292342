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
from waitvalue.engines.estimates import Estimate, duality_gap, estimate, estimate_each_deadline
from waitvalue.engines.jit import Floats, Singles
from waitvalue.engines.path_sums import realised_values
from waitvalue.engines.paths import martingale_paths
from waitvalue.errors import InputError, out_of_range
from waitvalue.valuation import simulation
from waitvalue.valuation.project import Line, Prices, cash_flows
from waitvalue.valuation.results import Decision, decide, frame, risk_table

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
    enpv: Estimate
    dates: lsm.Dates  # of investing, by path
    rule: lsm.Rule | None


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
        self.project, self.prices, self.settings = project, prices, settings
        self.discount_rate = discount_rate
        self.nbytes = 2 * settings.paths  # what the result keeps of its simulation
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
        self._is_paper = settings.method == "paper"
        simulated = years - 1 if self._is_paper else self.max_wait
        simulation.check_size(settings.paths, simulated + 1, len(self._positions))
        for driver in (prices.drivers[position] for position in self._positions):
            name = f"volatility of driver '{driver.name}'"
            simulation.check_spread(name, driver.volatility, simulated)
        self.npv = float(self._expected[0].sum())

    def __repr__(self) -> str:
        return (
            f"Deferral(decision={self.decision!r}, npv={self.npv:.2f}, rov={self.rov:.2f}, "
            f"enpv={self.enpv:.2f}, std_error={self.std_error:.2f})"
        )

    @property
    def enpv(self) -> float:
        """The project's value with the right to wait."""
        return self._outcome.enpv.mean

    @property
    def rov(self) -> float:
        """What the right to wait, or not to invest at all, adds to the NPV."""
        return self.enpv - self.npv

    @property
    def std_error(self) -> float:
        """The sampling error of `enpv` and `rov`."""
        return self._outcome.enpv.error

    @property
    def decision(self) -> Decision:
        return decide(self.npv, self.enpv, self._at_stake)

    @property
    def invest_probability(self) -> float:
        return min(float(self._shares.sum()), 1.0)

    @property
    def expected_wait(self) -> float:
        """Mean years until investing, over the paths that invest. Infinite if none does."""
        shares = self._shares
        return float(shares @ np.arange(shares.size) / shares.sum()) if shares.any() else math.inf

    @property
    def timing(self) -> pd.DataFrame:
        """The share of paths that invest in each year."""
        shares = self._shares
        return frame({"year": self.prices.today + np.arange(shares.size), "share": shares})

    @cached_property
    def by_max_wait(self) -> pd.DataFrame:
        """The ENPV if the decision could be put off for at most 0, 1, 2 ... years."""
        waits = range(self.max_wait + 1)
        if not self._positions or not self.max_wait:
            values = [self._certain(wait).enpv for wait in waits]
        else:
            simulation.check_size(self.settings.paths, len(waits), 2 * len(self._positions))
            later = estimate_each_deadline(self._stopping(every_deadline=True))
            values = [self._with_today(waiting) for waiting in (Estimate(0.0, 0.0), *later)]
        return frame({"wait": waits, "enpv": [value.mean for value in values]})

    @cached_property
    def risk(self) -> pd.DataFrame:
        """How the outcome spreads once all prices are known: of investing today (npv), of
        following the rule (enpv), and of their difference (rov)."""
        dates, realised = self._outcome.dates, self._realised()
        dates = np.broadcast_to(dates, realised.shape[1:])
        today = realised[0].astype(float)
        chosen = np.where(dates == lsm.NEVER, 0.0, realised[dates, np.arange(dates.size)])
        if self._is_paper:
            gain = (chosen - self.npv) * self._discount[dates]
            chosen = today + np.where(dates == lsm.NEVER, 0.0, gain)
        return risk_table({"npv": today, "rov": chosen - today, "enpv": chosen})

    @property
    def lower_bound(self) -> float:
        """The fitted rule's value on fresh paths. The true ENPV is at least its mean."""
        return self._lower.mean

    @property
    def lower_bound_error(self) -> float:
        return self._lower.error

    @property
    def upper_bound(self) -> float:
        """A dual bound: on average no rule is worth more."""
        return self._upper.mean

    @property
    def upper_bound_error(self) -> float:
        return self._upper.error

    @property
    def notes(self) -> list[str]:
        """What a careful reader should know about this result."""
        if self.std_error > 0.01 * abs(self.enpv) and self.std_error > 1e-4 * self._at_stake:
            return [f"The standard error is {self.std_error:,.2f}; more paths would lower it."]
        return []

    @cached_property
    def _outcome(self) -> _Outcome:
        if not self._positions or not self.max_wait:
            return self._certain(self.max_wait)
        stopping = self._stopping()
        enpv = self._with_today(estimate(stopping))
        invests_today = not self._is_paper and enpv.mean == self.npv > 0
        return _Outcome(enpv, stopping.date * (not invests_today), stopping.rule)

    @cached_property
    def _shares(self) -> Floats:
        dates = self._outcome.dates
        return np.bincount(dates + 1, minlength=self.max_wait + 2)[1:] / dates.size

    def _with_today(self, waiting: Estimate) -> Estimate:
        if self._is_paper:
            return Estimate(self.npv + waiting.mean, waiting.error)
        # Today's NPV is exact, but in a near tie the choice for it is not.
        in_doubt = self.npv - waiting.mean < 3 * waiting.error
        return Estimate(max(self.npv, waiting.mean, 0.0), waiting.error if in_doubt else 0.0)

    def _certain(self, max_wait: int) -> _Outcome:
        """With nothing to learn by waiting, the best year is known today."""
        payoffs = self._expected[: max_wait + 1].sum(axis=1)
        if self._is_paper:
            payoffs = (payoffs - self.npv) * self._discount[: max_wait + 1]
        year = int(np.argmax(payoffs))
        dates = np.array([year if payoffs[year] > 0 else lsm.NEVER], np.int16)
        return _Outcome(
            self._with_today(Estimate(max(float(payoffs[year]), 0.0), 0.0)), dates, None
        )

    def _levels(self, years: int) -> tuple[Singles, list[int]]:
        paths = self.settings.paths if self._positions else limits.FEWEST_PATHS
        simulation.check_size(paths, years + 1, len(self._positions))
        return simulation.shared_paths(
            self.prices, self._positions, years, paths, self.settings.seed
        )

    def _realised(self) -> Singles:
        """The NPV of investing in each year, from each path's own future prices."""
        levels, factors = self._levels(len(self._yearly) - 1)
        return realised_values(self._once, self._yearly, self.lifetime, levels, factors)

    def _stopping(self, every_deadline: bool = False) -> lsm.Stopping:
        degree = self.settings.degree
        if not self._is_paper:
            levels, factors = self._levels(self.max_wait)
            payoff = lsm.Payoff(self._expected[:, -1], self._expected[:, :-1], factors)
            return lsm.stop_optimally(payoff, levels, degree, "martingale", every_deadline)
        # Equation 4's strike is today's NPV, one number; equation 6 discounts a second time.
        gains, unit = self._realised(), self._at_stake or 1.0
        gains -= np.float32(self.npv)
        gains /= np.float32(unit)
        np.maximum(gains, 0, out=gains)
        again = unit * self._discount[: len(gains), None]
        payoff = lsm.Payoff(np.zeros(len(gains)), again)
        return lsm.stop_optimally(payoff, gains[:, None], degree, "all_paths", every_deadline)

    @cached_property
    def _rule_for_fresh_paths(self) -> lsm.Rule | None:
        if self._is_paper:
            raise InputError(
                "The bounds need method=standard: the paper's rule looks into the future, so no "
                "investor could follow it."
            )
        rule = self._outcome.rule
        # Fresh paths hold only this project's drivers, in the same order as the shared ones.
        return rule and rule._replace(factors=rule.factors.argsort().argsort())

    def _fresh(self, paths: int, number: int) -> Singles:
        seed = [self.settings.seed, 1 + number]
        return martingale_paths(*self.prices.shocks(self._positions), self.max_wait, paths, seed)

    @cached_property
    def _waiting_on_fresh_paths(self) -> Estimate:
        rule = self._rule_for_fresh_paths
        if rule is None:
            return self._outcome.enpv
        return estimate(lsm.follow(rule, self._fresh(self.settings.paths, 0)))

    @property
    def _lower(self) -> Estimate:
        return self._with_today(self._waiting_on_fresh_paths)

    @cached_property
    def _upper(self) -> Estimate:
        waiting, rule = self._waiting_on_fresh_paths, self._rule_for_fresh_paths
        if rule is None:
            return waiting
        gap = duality_gap(rule, lambda paths, number: self._fresh(paths, 1 + number))
        return self._with_today(
            Estimate(waiting.mean + gap.mean, math.hypot(waiting.error, gap.error))
        )
