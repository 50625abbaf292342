"""The textbook options to defer, abandon, expand and contract. Rates are continuous."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from waitvalue import checks, limits
from waitvalue.engines import closed_forms, lattice
from waitvalue.engines import longstaff_schwartz as lsm
from waitvalue.engines.estimates import estimate
from waitvalue.engines.paths import martingale_paths
from waitvalue.engines.roots import first_root
from waitvalue.errors import InputError, out_of_range
from waitvalue.valuation import simulation

Kind = Literal["call", "defer", "put", "abandon", "expand", "contract"]
Method = Literal["lattice", "lsmc", "black_scholes", "perpetual"]
Exercise = Literal["american", "european"]
KINDS: tuple[str, ...] = get_args(Kind)
METHODS: tuple[str, ...] = get_args(Method)
EXERCISES: tuple[str, ...] = get_args(Exercise)
_LATTICE_STEPS = 1000
_EXERCISE_DATES = 50
_DEGREE = 5  # A cubic undervalues the put of Longstaff and Schwartz (2001) by 0.1%.


@dataclass(frozen=True)
class Option:
    """A right on an asset, for the price `strike`, during `years`.

    `expand` and `contract` multiply the asset by `factor` (1.3 adds 30%, 0.7 gives up 30%);
    the strike is then the cost of expanding or the money freed by contracting.
    """

    kind: Kind
    asset_value: float
    strike: float
    volatility: float
    rate: float
    years: float
    payout_yield: float = 0.0
    factor: float | None = None

    def __post_init__(self) -> None:
        checks.one_of("kind", self.kind, KINDS)
        checks.positive("asset_value", self.asset_value)
        checks.not_negative("strike", self.strike)
        checks.share("volatility", self.volatility, below=2.0)
        checks.rate("rate", self.rate)
        checks.between("years", self.years, 0, limits.YEARS)
        checks.rate("payout_yield", self.payout_yield)
        if self.kind in ("expand", "contract"):
            self._check_factor()
        elif self.factor is not None:
            raise InputError(f"factor has no meaning for '{self.kind}'. Remove it.")

    @property
    def sign(self) -> int:
        return 1 if self.kind in ("call", "defer", "expand") else -1

    @property
    def share(self) -> float:
        """The part of the asset that is gained or given up."""
        return 1.0 if self.factor is None else abs(self.factor - 1)

    def _check_factor(self) -> None:
        expands = self.kind == "expand"
        example = "factor=1.3 to add 30%" if expands else "factor=0.7 to give up 30%"
        if self.factor is None:
            raise InputError(f"'{self.kind}' needs the setting factor, such as {example}.")
        checks.between("factor", self.factor, 0, 100)
        if self.sign * (self.factor - 1) <= 0:
            raise out_of_range(
                f"factor is {self.factor:g}, but multiplies the asset, so to {self.kind} it must "
                f"be {'above' if expands else 'below'} 1. Enter, say, {example}."
            )


@dataclass(frozen=True)
class OptionSettings:
    """`exercise` is American unless the method is `black_scholes`. `steps` counts lattice steps
    (1,000 by default), or with `lsmc` the exercise dates after today (50)."""

    method: Method = "lattice"
    exercise: Exercise | None = None
    steps: int | None = None
    paths: int = simulation.DEFAULT_PATHS
    seed: int = simulation.DEFAULT_SEED

    def __post_init__(self) -> None:
        checks.one_of("method", self.method, METHODS)
        simulation.check_sampling(self.paths, self.seed)
        if self.exercise is not None:
            checks.one_of("exercise", self.exercise, EXERCISES)
        if self.steps is not None:
            most = limits.EXERCISE_DATES if self.method == "lsmc" else limits.LATTICE_STEPS
            checks.whole("steps", self.steps, 1, most)

    @property
    def is_american(self) -> bool:
        return self.exercise == "american" if self.exercise else self.method != "black_scholes"

    @property
    def dates(self) -> int:
        return int(self.steps or (_EXERCISE_DATES if self.method == "lsmc" else _LATTICE_STEPS))


def value_option(option: Option, settings: OptionSettings | None = None) -> OptionValue:
    """Value the option alone, without the asset that it is written on."""
    return OptionValue(option, settings or OptionSettings())


class OptionValue:
    """An option's value and sensitivities, each per unit (so vega is for 100 points).

    Simulation is too noisy to differentiate. With `lsmc`, the threshold and the Greeks come
    from a lattice that has the same exercise dates.
    """

    def __init__(self, option: Option, settings: OptionSettings) -> None:
        self.option, self.settings = option, settings
        _check_method(option, settings)
        if settings.method == "lsmc" and option.years > 0:
            self.value, self.std_error = _simulate(option, settings)
        else:
            self.value, self.std_error = self._unshifted, 0.0

    def __repr__(self) -> str:
        return f"OptionValue(value={self.value:.6g}, std_error={self.std_error:.2g})"

    @cached_property
    def threshold(self) -> float:
        """The asset value from which to exercise today. Infinite if there is none."""
        option, sign = self.option, self.option.sign
        at_the_money = option.strike / option.share
        if self.settings.method == "perpetual":
            rates = option.volatility, option.rate, option.payout_yield
            return closed_forms.perpetual_threshold(sign, at_the_money, *rates)
        if option.years == 0:
            return at_the_money
        if not self.settings.is_american or not _may_exercise_early(option):
            return math.inf

        def time_value(asset: float) -> float:
            value = _solve(option, self.settings, asset)
            return value - sign * (asset * option.share - option.strike)

        size = at_the_money if at_the_money > checks.ROUNDING else option.asset_value
        found = first_root(time_value, at_the_money, sign * size / 100, 1e-11 * size)
        return found if found >= 0 else math.inf

    @property
    def delta(self) -> float:
        (low, low_value), (high, high_value) = self._neighbours
        return (high_value - low_value) / (high - low)

    @property
    def gamma(self) -> float:
        (low, low_value), (high, high_value) = self._neighbours
        asset, value = self.option.asset_value, self._unshifted
        slopes = (high_value - value) / (high - asset) - (value - low_value) / (asset - low)
        return 2 * slopes / (high - low)

    @cached_property
    def vega(self) -> float:
        return self._derivative("volatility", 0.01, lowest=0.0, highest=1.999)

    @cached_property
    def rho(self) -> float:
        lowest = self.option.rate / 2 if self.settings.method == "perpetual" else -0.999
        return self._derivative("rate", 0.001, lowest, highest=0.999)

    @cached_property
    def theta(self) -> float:
        """The change in value as a year passes, at today's pace."""
        # Whole pairs of steps keep the lattice's nodes in place, which cancels its wobble.
        option, dates = self.option, self.settings.dates
        if self.settings.method != "lattice" or dates < 3 or option.years < 1e-6:
            shift = max(option.years, 0.01) / 100
            return -self._derivative("years", shift, 0.0, limits.YEARS) + 0.0
        passed = 2 * option.years / dates
        sooner = replace(option, years=option.years - passed)
        later_value = _solve(sooner, replace(self.settings, steps=dates - 2), option.asset_value)
        return (later_value - self._unshifted) / passed

    @property
    def notes(self) -> list[str]:
        """What a careful reader should know about this result."""
        notes = []
        if self.settings.method == "black_scholes" and _may_exercise_early(self.option):
            notes.append("This is the European value; the American option is worth more.")
        if self.settings.method == "perpetual":
            notes.append("A perpetual option never expires, so years is not used.")
        if self.option.volatility >= 1:
            notes.append(f"volatility is {self.option.volatility:.0%}.")
        return notes

    @property
    def _is_closed_form(self) -> bool:
        return self.settings.method in ("black_scholes", "perpetual")

    @cached_property
    def _unshifted(self) -> float:
        return _solve(self.option, self.settings, self.option.asset_value)

    @cached_property
    def _neighbours(self) -> list[tuple[float, float]]:
        """Values one node below and above the asset value, where a lattice has nodes."""
        option, shift = self.option, 1e-4
        if not self._is_closed_form:
            dt = option.years / _lattice_steps(self.settings)
            shift = max(2 * option.volatility * math.sqrt(dt), shift)
        assets = option.asset_value * math.exp(-shift), option.asset_value * math.exp(shift)
        return [(asset, _solve(option, self.settings, asset)) for asset in assets]

    def _derivative(self, name: str, shift: float, lowest: float, highest: float) -> float:
        shift *= 1e-3 if self._is_closed_form else 1.0
        centre: float = getattr(self.option, name)
        low, high = max(centre - shift, lowest), min(centre + shift, highest)

        def value_at(point: float) -> float:
            change: dict[str, Any] = {name: point}
            return _solve(replace(self.option, **change), self.settings, self.option.asset_value)

        return (value_at(high) - value_at(low)) / (high - low)


def _may_exercise_early(option: Option) -> bool:
    """Exercising early gains the yield on what is received and loses that on what is paid."""
    received, paid = option.payout_yield, option.rate
    if option.sign < 0:
        received, paid = paid, received
    return received > 0 or paid < received


def _check_method(option: Option, settings: OptionSettings) -> None:
    if settings.method == "black_scholes":
        if settings.is_american and _may_exercise_early(option):
            raise InputError(
                "exercise is 'american', but black_scholes values only European options. "
                "Use method=lattice, or exercise=european."
            )
    elif settings.method == "perpetual":
        if not settings.is_american:
            raise InputError("A perpetual option has no expiry to be European at. Remove exercise.")
        checks.positive("The rate of a perpetual option", option.rate, 1)
        if option.sign > 0:
            checks.not_negative("The payout_yield of a perpetual call", option.payout_yield)
    elif settings.method == "lsmc":
        simulation.check_size(settings.paths, settings.dates + 1, 1)
        simulation.check_spread("volatility", option.volatility, option.years)
    elif option.volatility * math.sqrt(option.years) > 10:
        raise out_of_range(
            f"volatility is {option.volatility:.0%} for {option.years:g} years, a spread too wide "
            "for a lattice. Use method=perpetual or method=black_scholes."
        )


def _lattice_steps(settings: OptionSettings) -> int:
    between_dates = math.ceil(_LATTICE_STEPS / settings.dates) if settings.method == "lsmc" else 1
    return settings.dates * between_dates


def _solve(option: Option, settings: OptionSettings, asset_value: float) -> float:
    sign, spot, strike = option.sign, asset_value * option.share, option.strike
    volatility, rate, payout = option.volatility, option.rate, option.payout_yield
    if settings.method == "perpetual":
        return closed_forms.perpetual(sign, spot, strike, volatility, rate, payout)
    if settings.method == "black_scholes" or option.years == 0:
        terms = spot, strike, volatility, rate, payout, option.years
        return closed_forms.black_scholes(sign, *terms)
    steps = _lattice_steps(settings)
    moves = volatility, rate - payout, rate, option.years / steps
    grid = lattice.cox_ross_rubinstein(*moves)
    if not grid.is_proper:
        grid = lattice.drift_centred(*moves)
    allowed = np.zeros(steps + 1)
    allowed[slice(0, None, steps // settings.dates) if settings.is_american else steps] = sign
    try:
        return lattice.stopping_value(grid, allowed * spot, allowed * -strike)
    except OverflowError:
        raise out_of_range(
            f"Over {option.years:g} years these rates give amounts too large to compute. "
            "Check rate and payout_yield."
        ) from None


def _simulate(option: Option, settings: OptionSettings) -> tuple[float, float]:
    dates = settings.dates if settings.is_american else 1
    times = np.linspace(0, option.years, dates + 1)
    asset = option.sign * option.asset_value * option.share * np.exp(-option.payout_yield * times)
    price = option.sign * option.strike * np.exp(-option.rate * times)
    if option.volatility == 0:
        return max(float((asset - price)[0 if settings.is_american else 1 :].max()), 0.0), 0.0
    loading = np.array([[option.volatility * math.sqrt(times[1])]])
    levels = martingale_paths(loading, [0], dates, settings.paths, [settings.seed])
    holding, error = estimate(
        lsm.stop_optimally(lsm.Payoff(-price, asset[:, None]), levels, _DEGREE)
    )
    today = float(asset[0] - price[0]) if settings.is_american else 0.0
    return max(holding, today, 0.0), error
