"""The design problem again, in oemof.solph, from the description by Rosin et al. (2024).

It shares only the house's hourly series with waitvalue. Here the two temperature levels and the
two meters are buses, and reheating is a converter.
"""

import numpy as np
import pandas as pd
from oemof import solph

# By support year: the four prices, then variable and fixed costs of heat pump, PV and battery.
TABLES = {
    2024: ((0.116, 0.386, 0.360, 0.081), (1680, 3860), (1200, 3038), (850, 0)),
    2030: ((0.106, 0.303, 0.237, 0.081), (1318, 3030), (1017, 2575), (544, 0)),
    2035: ((0.113, 0.290, 0.228, 0.081), (1182, 2716), (927, 2347), (453, 0)),
    2040: ((0.116, 0.294, 0.230, 0.081), (1101, 2530), (864, 2188), (420, 0)),
    2045: ((0.118, 0.286, 0.223, 0.081), (1048, 2410), (828, 2096), (409, 0)),
}


def published(support_year):
    prices, pump, pv, battery = TABLES[support_year]
    return prices, {
        "boiler": (61, 4794),
        "heat_pump": pump,
        "store": (1120, 806),
        "pv": pv,
        "battery": battery,
    }


def build(year, prices, costs):
    house, hours = year.house, len(year.temperature)
    gas_price, household_price, pump_price, feed_in = (price * 8760 / hours for price in prices)
    cop_low, cop_high = year.cop(year.supply_temperature), year.cop(house.hot_water_temperature)
    flow, parts = solph.Flow, solph.components

    def investment(name, maximum, per_unit=1.0):
        annuity = 0.05 / (1 - 1.05 ** -(15 if name == "battery" else 20))
        variable, fixed = (annuity * cost for cost in costs[name])
        return solph.Investment(
            maximum * per_unit, ep_costs=variable / per_unit, nonconvex=fixed > 0, offset=fixed
        )

    def converter(label, source, target, factor=1.0, **output):
        return parts.Converter(
            label=label,
            inputs={source: flow()},
            outputs={target: flow(**output)},
            conversion_factors={target: factor},
        )

    def demand(label, bus, series):
        return parts.Sink(label=label, inputs={bus: flow(nominal_capacity=1, fix=series)})

    names = ("household", "pump_meter", "solar", "boiler_heat", "pump_heat", "low", "high")
    household, pump_meter, solar, boiler_heat, pump_heat, low, high = buses = [
        solph.Bus(label=n) for n in names
    ]
    depth, efficiency = house.battery_depth, house.battery_efficiency
    system = solph.EnergySystem(
        timeindex=pd.date_range("2010", periods=hours + 1, freq="h"), infer_last_interval=False
    )
    system.add(
        *buses,
        parts.Source(label="grid", outputs={household: flow(variable_costs=household_price)}),
        parts.Source(label="pump grid", outputs={pump_meter: flow(variable_costs=pump_price)}),
        parts.Source(
            label="pv",
            outputs={solar: flow(nominal_capacity=investment("pv", 10), maximum=year.pv)},
        ),
        parts.Sink(label="export", inputs={solar: flow(variable_costs=-feed_in)}),
        converter("own use", solar, household),
        converter("to the pump", household, pump_meter),
        parts.Source(
            label="boiler",
            outputs={
                boiler_heat: flow(
                    nominal_capacity=investment("boiler", 30),
                    variable_costs=gas_price / house.boiler_efficiency,
                )
            },
        ),
        converter("boiler low", boiler_heat, low),
        converter("boiler high", boiler_heat, high),
        converter(
            "pump", pump_meter, pump_heat, cop_low, nominal_capacity=investment("heat_pump", 30)
        ),
        converter("pump low", pump_heat, low),
        converter("reheat", pump_heat, high, cop_high / cop_low),
        converter(
            "heat down",
            high,
            low,
            nominal_capacity=1000,
            maximum=1.0 * (year.supply_temperature <= house.hot_water_temperature),
        ),
        parts.GenericStorage(
            label="store",
            inputs={high: flow()},
            outputs={high: flow()},
            nominal_capacity=investment("store", 10, 1.163 * house.store_spread),
            loss_rate=house.store_loss,
        ),
        parts.GenericStorage(
            label="battery",
            inputs={household: flow(nominal_capacity=solph.Investment())},
            outputs={household: flow(nominal_capacity=solph.Investment())},
            nominal_capacity=investment("battery", 50, depth),
            invest_relation_input_capacity=house.battery_power / depth,
            invest_relation_output_capacity=house.battery_power / depth,
            inflow_conversion_factor=efficiency,
            outflow_conversion_factor=efficiency,
        ),
        demand("electricity", household, year.electricity),
        demand("space heat", low, year.space_heat),
        demand("hot water", high, year.hot_water),
    )
    return solph.Model(system)


def solve(model, seconds=120):
    """The best cost found, and the bound below it."""
    from pyomo.contrib.appsi.solvers import Highs

    solver = Highs()
    solver.config.mip_gap, solver.config.time_limit, solver.config.load_solution = (
        1e-6,
        seconds,
        False,
    )
    result = solver.solve(model)
    return result.best_feasible_objective or np.inf, result.best_objective_bound
