"""What is to be sized, at what prices, for which hours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, get_args

import numpy as np

from waitvalue import checks, limits
from waitvalue.engines.jit import Floats
from waitvalue.errors import InputError, out_of_range
from waitvalue.house.model import HOURS, House
from waitvalue.house.year import HouseYear

ComponentName = Literal["boiler", "heat_pump", "store", "pv", "battery"]
Method = Literal["fast", "exact"]
COMPONENTS: tuple[str, ...] = get_args(ComponentName)
METHODS: tuple[str, ...] = get_args(Method)
BOILER, PUMP, STORE, PV, BATTERY = range(5)
# The papers' house, with the hot water and the store of Rosin et al. (2024).
DESIGN_HOUSE = House(heat_profile="vdi", hot_water_temperature=55, store_spread=20)


@dataclass(frozen=True)
class Tariffs:
    """In € a kWh."""

    gas: float
    electricity: float
    heat_pump_electricity: float
    feed_in: float

    def __post_init__(self) -> None:
        for price in fields(self):
            checks.not_negative(price.name, value := getattr(self, price.name))
            if value > 3:
                raise out_of_range(
                    f"{price.name} is {value:g} € a kWh. If that is in cents, enter "
                    f"{value / 100:g}."
                )


@dataclass(frozen=True)
class Component:
    """Costs `fixed` if installed at all, plus `variable` for each kW, m³, kWp or kWh.

    A `minimum` above 0 forces it in; a `maximum` caps it, or at 0 rules it out. It lasts 20 years
    unless `lifetime` says otherwise, and a battery 15.
    """

    name: ComponentName
    variable: float
    fixed: float
    lifetime: float | None = None
    minimum: float = 0.0
    maximum: float | None = None

    def __post_init__(self) -> None:
        checks.one_of("component", self.name, COMPONENTS)
        for cost in ("variable", "fixed"):
            checks.between(f"The {cost} cost of {self.name}", getattr(self, cost), 0, 1e9)
        checks.between(f"lifetime of {self.name}", self.years, 1, limits.YEARS)
        checks.between(f"min of {self.name}", self.minimum, 0, 1e5)
        if self.maximum is not None:
            checks.between(f"max of {self.name}", self.maximum, self.minimum, 1e5)

    @property
    def years(self) -> float:
        return (15 if self.name == "battery" else 20) if self.lifetime is None else self.lifetime


@dataclass(frozen=True)
class DesignSettings:
    """`roof_limit` is in kWp. `time_limit` is in seconds: 20 for `fast`, 300 for `exact`."""

    method: Method = "fast"
    interest: float = 0.05
    roof_limit: float = 10.0
    time_limit: float | None = None

    def __post_init__(self) -> None:
        checks.one_of("method", self.method, METHODS)
        checks.rate("interest", self.interest)
        checks.between("roof_limit", self.roof_limit, 0, 1e5)
        checks.positive("time_limit", self.seconds, 86_400)

    @property
    def seconds(self) -> float:
        return (
            {"fast": 20, "exact": 300}[self.method] if self.time_limit is None else self.time_limit
        )


def dot(left: Floats, right: Floats) -> float:
    """The same on every processor, unlike `@`. Costs are so flat near the optimum that a last
    bit can steer the search to other sizes."""
    return math.fsum(left * right)


def steady(values: Floats) -> Floats:
    """Without the last bits, in which processors differ."""
    return np.round(values, 9)


@dataclass(frozen=True)
class Hours:
    """A year, or the days that stand for it. Stores end each `cycle` as they began."""

    electricity: Floats
    space_heat: Floats
    hot_water: Floats
    pv: Floats
    cop_low: Floats  # on the heating curve
    cop_high: Floats  # at the temperature of the hot water
    may_heat_down: Floats  # 1 where the hot water is at least as hot as the heating curve
    weight: Floats  # hours of the year that each stands for
    cycle: int

    @classmethod
    def of(cls, year: HouseYear) -> "Hours":
        supply, hot = year.supply_temperature, year.house.hot_water_temperature
        demands = year.electricity, year.space_heat, year.hot_water, year.pv
        electricity, space_heat, hot_water, pv = map(steady, demands)
        weight = np.full(supply.size, HOURS / supply.size)
        return cls(
            electricity,
            space_heat,
            hot_water,
            pv,
            steady(year.cop(supply)),
            steady(year.cop(hot)),
            (supply <= hot).astype(float),
            weight,
            supply.size,
        )

    @property
    def reheat(self) -> Floats:
        """The pump's output on the heating curve that one kWh of hot water takes. Never below 1,
        or reheating would make energy."""
        return np.maximum(self.cop_low / self.cop_high, 1.0)

    def selected(self, hours: Any, weight: Floats, cycle: int) -> "Hours":
        series = {f.name: getattr(self, f.name)[hours] for f in fields(self)[:-2]}
        return replace(self, **series, weight=weight, cycle=cycle)


@dataclass(frozen=True)
class Sizing:
    """For each of COMPONENTS: its yearly costs, and the range of its size."""

    variable: Floats
    fixed: Floats
    lowest: Floats
    highest: Floats
    is_capped: Any  # whether `highest` is the user's, rather than just far above any need

    def yearly_cost(self, sizes: Floats) -> float:
        return dot(self.variable, sizes) + math.fsum(self.fixed[sizes > 0])


def sizing(
    components: Sequence[Component], settings: DesignSettings, hours: Hours, house: House
) -> Sizing:
    """A component that is not listed is ruled out."""
    heat = hours.space_heat + hours.hot_water * hours.reheat
    sun = settings.roof_limit * hours.pv
    ample = [
        2 * heat.max(),
        max(2 * heat.max(), (sun * hours.cop_low).max()),
        7 * 24 * heat.mean() / house.store_kwh_per_m3,
        settings.roof_limit,
        3 * 24 * (hours.electricity + heat / hours.cop_low).mean(),
    ]
    variable, fixed, lowest, highest = np.zeros((4, len(COMPONENTS)))
    is_capped = np.ones(len(COMPONENTS), bool)
    names = [component.name for component in components]
    for component in components:
        if names.count(component.name) > 1:
            raise InputError(f"costs lists {component.name} twice. Keep one.")
        n, rate = COMPONENTS.index(component.name), settings.interest
        annuity = (
            rate / -np.expm1(-component.years * np.log1p(rate)) if rate else 1 / component.years
        )
        variable[n], fixed[n] = annuity * component.variable, annuity * component.fixed
        lowest[n], is_capped[n] = component.minimum, component.maximum is not None or n == PV
        highest[n] = max(ample[n], lowest[n]) if component.maximum is None else component.maximum
    if lowest[PV] > settings.roof_limit:
        raise out_of_range(
            f"min of pv is {lowest[PV]:g} kWp, more than the roof_limit of "
            f"{settings.roof_limit:g}. Lower the one or raise the other."
        )
    highest[PV] = min(highest[PV], settings.roof_limit)
    return Sizing(steady(variable), steady(fixed), lowest, highest, is_capped)
