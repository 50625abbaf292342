import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from waitvalue import House, InputError, OwnData, System, simulate
from waitvalue.house.year import house_year
from waitvalue.udfs import HOUSE_FLOWS

TABLE_2 = {
    "boiler_kw=7.6": (17407, 4044, 0, 0),
    "boiler_kw=7.6; pv_kwp=6.4": (17407, 2477, 0, 3349),
    "boiler_kw=7.6; pv_kwp=6.4; battery_kwh=5": (17407, 1453, 0, 2233),
    "heat_pump_kw=7.6; store_m3=0.5": (0, 4474, 5279, 0),
    "heat_pump_kw=7.6; store_m3=0.5; pv_kwp=6.4": (0, 2685, 5020, 2858),
    "heat_pump_kw=7.6; store_m3=0.5; pv_kwp=6.4; battery_kwh=5": (0, 1865, 4766, 1706),
}


@pytest.mark.parametrize("system", TABLE_2)
def test_table_2_of_glombik_and_fromme(system):
    *imports, feed_in = (flow for _, flow in HOUSE_FLOWS(system)[:4])
    assert imports == pytest.approx(TABLE_2[system][:3], rel=0.05)
    assert feed_in == pytest.approx(TABLE_2[system][3], rel=0.1)


def sizes(largest):
    return st.one_of(st.just(0.0), st.floats(0, largest))


@given(
    st.builds(System, sizes(12), sizes(15), sizes(3), sizes(30), sizes(20)).filter(
        lambda system: system.boiler_kw + system.heat_pump_kw > 8
    ),
    st.builds(
        House, store_for_pv=st.floats(0, 1), rod_share=st.floats(0, 0.9), store_loss=sizes(0.1)
    ),
)
def test_every_hour_balances_and_the_stores_stay_in_bounds(system, house):
    h, year = simulate(system, house).hourly, house_year(house)

    def before(level):
        return level.shift(fill_value=0.0)

    supplied = h.grid_household + h.grid_heat_pump + h.pv + h.battery_out
    used = h.household + h.booster + h.pump_electricity + h.rod_heat + h.battery_in + h.feed_in
    made = h.pump_heat + h.rod_heat + h.gas * 0.95 + h.booster + h.store_out + h.unmet_heat
    balances = (
        supplied - used,
        made - h.store_in - year.space_heat - year.hot_water,
        h.store_level - before(h.store_level) * (1 - house.store_loss) - h.store_in + h.store_out,
        h.battery_level - before(h.battery_level) - 0.96 * h.battery_in + h.battery_out / 0.96,
    )
    assert np.abs(balances).max() < 1e-9
    assert h.min(axis=None) > -1e-9
    assert h.store_level.max() <= system.store_m3 * 11.63 + 1e-9
    assert h.battery_level.max() <= 0.9 * system.battery_kwh + 1e-9
    assert (h.pump_heat + h.rod_heat).max() <= system.heat_pump_kw + 1e-9
    assert (h.feed_in * (h.grid_household + h.grid_heat_pump)).max() < 1e-9


def test_a_steady_house_by_hand():
    steady = {"temperature": 3.0, "space_heat": 2.0, "hot_water": 0.0, "electricity": 0.0}
    own = OwnData({name: np.full(8760, value) for name, value in steady.items()})
    supply = 20 + 45 * 0.5 ** (1 / 1.3)
    cop = 0.546 * (supply + 5 + 273.15) / (supply + 5 - (3 - 5))
    assert simulate(System(heat_pump_kw=8), own=own).grid_heat_pump == pytest.approx(17520 / cop)
    assert simulate(System(heat_pump_kw=3), own=own).grid_heat_pump == pytest.approx(
        8760 * (1.5 / cop + 0.5)
    )


def test_the_store_loses_heat_and_can_take_up_sun():
    def flows(store, **house):
        return simulate(System(heat_pump_kw=20, store_m3=store, pv_kwp=8), House(**house))

    assert flows(1).grid_heat_pump > flows(1, store_loss=0).grid_heat_pump
    assert flows(1, store_for_pv=1).grid_heat_pump < flows(0).grid_heat_pump - 100


@pytest.mark.parametrize("pump_kw", [0, 5e-324])
def test_a_pump_that_uses_nothing_has_no_performance_factor(pump_kw):
    flows = simulate(System(boiler_kw=9, heat_pump_kw=pump_kw), House(rod_share=0))
    assert math.isnan(flows.seasonal_performance)


@pytest.mark.parametrize("zone", [1, 11, 15])
def test_other_zones_have_their_own_weather(zone):
    there, potsdam = house_year(House(zone=zone)), house_year(House())
    assert there.space_heat.sum() == pytest.approx(15020)
    assert 600 < there.pv.sum() < 900
    assert abs(there.temperature.mean() - potsdam.temperature.mean()) > 0.05
    assert there.pv.reshape(365, 24).sum(axis=0).argmax() in (11, 12)


@pytest.mark.parametrize("system", ["pv_kwp=6.4", "boiler_kw=2"])
def test_a_cold_house_is_no_saving(system):
    with pytest.raises(InputError, match=r"heat unmet.*raise boiler_kw or heat_pump_kw"):
        HOUSE_FLOWS(system)
