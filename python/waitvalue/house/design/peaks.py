"""Whether sizes can supply the heat of every hour, found without a linear programme."""

from typing import NamedTuple

import numpy as np

from waitvalue.engines.jit import Floats, kernel
from waitvalue.house.design.problem import BOILER, PUMP, STORE, Hours, steady
from waitvalue.house.model import House


class Margin(NamedTuple):
    """The least heat to spare in any hour. It is concave in the sizes, so that `slope` gives a
    constraint that every sufficient system meets."""

    spare: float
    slope: Floats
    hour: int


def heat_margin(hours: Hours, house: House, sizes: Floats) -> Margin:
    slope = np.zeros(sizes.size)
    series = hours.space_heat, hours.hot_water, hours.reheat, hours.may_heat_down
    store = house.store_kwh_per_m3, 1.0 - house.store_loss
    low, high, reheat, may_heat_down = map(np.ascontiguousarray, series)
    spare, hour = _tightest_hour(low, high, reheat, may_heat_down, *store, sizes, slope)
    return Margin(round(spare, 10), steady(slope), hour)


@kernel
def _tightest_hour(
    low: Floats,
    high: Floats,
    reheat: Floats,
    may_heat_down: Floats,
    per_m3: float,
    retention: float,
    sizes: Floats,
    slope: Floats,
) -> tuple[float, int]:
    """Run both sources flat out into the store, twice round so that it ends as it began."""
    boiler, pump, capacity = sizes[BOILER], sizes[PUMP], per_m3 * sizes[STORE]
    level, by_boiler, by_pump, by_store = capacity, 0.0, 0.0, per_m3
    least, tightest = 1e300, 0
    for step in range(2 * low.size):
        hour = step % low.size
        if not may_heat_down[hour] and boiler + pump - low[hour] < least:
            least, tightest = boiler + pump - low[hour], hour
            slope[BOILER], slope[PUMP], slope[STORE] = 1.0, 1.0, 0.0
        worth = 1 / reheat[hour] if pump > low[hour] else 1.0
        level = retention * level + boiler + worth * (pump - low[hour]) - high[hour]
        by_boiler, by_pump, by_store = (
            retention * by_boiler + 1,
            retention * by_pump + worth,
            retention * by_store,
        )
        if level < least:
            least, tightest = level, hour
            slope[BOILER], slope[PUMP], slope[STORE] = by_boiler, by_pump, by_store
        if level > capacity:
            level, by_boiler, by_pump, by_store = capacity, 0.0, 0.0, per_m3
    return least, tightest
