"""The figures of van Cann (2011) and the inputs that the templates built on it share."""

from typing import NamedTuple

from waitvalue.templates.kit.cells import RATE, SHARE, WHOLE, Input, Number, note
from waitvalue.templates.kit.page import Page

DATED = "The example prices are Dutch, from 2011."


class ThesisMeasure(NamedTuple):
    """A column of Table 14."""

    key: str
    title: str
    investment: float
    annual_savings: float
    growth: float
    volatility: float
    maintenance: float
    replacement: float
    fixed_costs: float
    npv: float
    waiting_value: float


PV = ThesisMeasure("pv", "PV", 11400, 502, 0.05, 0.09, 42, 211, 0, 1292, 4103)
HEAT_PUMP = ThesisMeasure("heat_pump", "Heat pump", 10040, 150, 0.07, 0.13, 0, 60, -190, 255, 2064)
SOLAR_WATER_HEATER = ThesisMeasure(
    "solar_water_heater", "Solar water heater", 5700, 126, 0.07, 0.13, 21, 105, 0, -1205, 2439
)
MEASURES = (PV, HEAT_PUMP, SOLAR_WATER_HEATER)


def finance_inputs(page: Page) -> None:
    """The rates and the horizon, and the range `tree_settings` for BINOMIAL_OPTION."""
    page.heading("Rates and horizon")
    page.header("Input", "Value", "Unit", "Source", left=(0, 2, 3))
    for label, entry, unit, source in (
        ("Discount rate", Input(0.07, RATE, "discount_rate"), "a year", "section 5.4"),
        ("Risk-free rate", Input(0.04, RATE, "risk_free_rate"), "a year", "section 5.4"),
        ("Horizon", Input(48, Number(WHOLE, 1, 150), "horizon"), "years", "section 5.7"),
    ):
        page.inputs(label, entry, note(unit), note(source))
    valuations = ("thesis", "convenience_yield")
    first = page.next_row
    for label, entry, unit, source in (
        ("Inflation", Input(0.02, RATE, "inflation"), "a year", "section 5.6"),
        ("Significance", Input(0.05, SHARE, "significance"), "of NPV", "section 6.3.2"),
        ("Valuation", Input("thesis", valuations, "valuation"), "", "section 2.3.1"),
    ):
        page.inputs(label, entry, note(unit), note(source))
    page.name("tree_settings", first, 1, 3, 2)
    page.paragraph(
        "Sections are those of van Cann (2011). The advice is to invest once waiting adds less "
        "than the significance share of the NPV. Under 'thesis' energy prices drift at the "
        "risk-free rate; 'convenience_yield' takes off the discount rate less the price growth, "
        "which lowers the value of waiting where that is positive."
    )


def settings_with(changes: str, valuation: str = "valuation") -> str:
    """`tree_settings` as text, for a call that needs other settings too."""
    rates = '"inflation="&inflation*100&"%; significance="&significance*100&"%'
    return f'{rates}; {changes}; valuation="&{valuation}'
