from typing import Any

from waitvalue.cells.numbers import whole_number
from waitvalue.cells.values import Grid
from waitvalue.udfs.declaration import (
    OUTPUT,
    SETTINGS,
    Argument,
    Example,
    Output,
    Setting,
    one_of,
    worksheet_function,
)
from waitvalue.udfs.project_tables import SAMPLING_SETTINGS, read_project
from waitvalue.valuation.deferral import METHODS, Deferral, DeferralSettings, value_deferral

PROJECT_ARGUMENTS = [
    Argument(
        "project",
        "Table with the columns item, type (investment, saving or cost), amount and driver.",
        None,
    ),
    Argument(
        "drivers",
        "Table with a year column and a column for each price: its volatility, its optional "
        "growth, and its expected level by year. The first year is today.",
        None,
    ),
    Argument("discount_rate", "Yearly discount rate, as in NPV, such as 3%."),
    Argument("max_wait", "The most years that the decision can be put off.", whole_number),
    Argument("lifetime", "Years of savings and costs, from the year of investment.", whole_number),
]
CORRELATION = Argument(
    "correlation", "Square table with driver names along its top and left.", None, optional=True
)
DEFERRAL_SETTINGS = [
    *SAMPLING_SETTINGS,
    Setting("degree", "3", "Degree of the regression's polynomial.", whole_number),
    Setting(
        "method",
        "standard",
        "Or `paper`: equations 1 to 6 of Glombik and Fromme (2024) as printed.",
        one_of(METHODS),
    ),
]
EXAMPLE_CASE = (
    '{"item","type","amount","driver";"kit","investment",1000,"";"saving","saving",350,"price"},'
    '{"year","price";"volatility",0.35;"growth",0.01;2026,1},6%,10,3'
)


def read_case(
    project: Grid, drivers: Grid, settings: dict[str, Any], correlation: Grid = (), **terms: Any
) -> Deferral:
    lines, prices = read_project(project, drivers, correlation)
    return value_deferral(lines, prices, **terms, settings=DeferralSettings(**settings))


@worksheet_function(
    arguments=[*PROJECT_ARGUMENTS, OUTPUT, SETTINGS, CORRELATION],
    outputs=[
        Output("rov", "Real option value: what the right to wait, or not to invest, adds."),
        Output("npv", "The value of investing today."),
        Output("enpv", "NPV plus ROV: the value of investing at the best moment, or never."),
        Output("std_error", "The sampling error of `rov` and `enpv`."),
        Output("decision", "`invest`, `wait` or `drop`."),
        Output("invest_probability", "The chance of investing by `max_wait`."),
        Output("expected_wait", "Mean years until investing, where that happens."),
        Output("lower_bound", "The fitted rule on fresh paths: the true ENPV is no lower."),
        Output("upper_bound", "A dual bound: no rule is worth more."),
        Output("lower_bound_error", "The sampling error of `lower_bound`."),
        Output("upper_bound_error", "The sampling error of `upper_bound`."),
        Output("timing", "The chance of investing in each year.", "table"),
        Output("by_max_wait", "The ENPV for each longest wait from 0 to `max_wait`.", "table"),
        Output(
            "risk",
            "Quartiles, chance of loss, and 95% value at risk and expected shortfall.",
            "table",
        ),
    ],
    settings=DEFERRAL_SETTINGS,
    example=Example(f"=LSMC_ROV({EXAMPLE_CASE})", 327.6, 1, "exact, by backward induction"),
)
def LSMC_ROV(**arguments: Any) -> Deferral:
    """Values the option to defer a project, decided once a year, by least-squares Monte Carlo."""
    return read_case(**arguments)
