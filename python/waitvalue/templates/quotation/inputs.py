"""The measures, loadings and rates."""

from collections.abc import Sequence

from waitvalue.templates import thesis
from waitvalue.templates.kit import status
from waitvalue.templates.kit.cells import (
    EURO,
    RATE,
    SHARE,
    SIGNED_AMOUNT,
    YES_NO,
    Input,
    Number,
)
from waitvalue.templates.kit.page import Page
from waitvalue.templates.thesis import DATED

_MEASURE_ROWS, _OVERRIDES = 12, 20
# Savings, growth, volatility, maintenance as a share, fixed energy costs, and whether it can wait.
_MEASURES = {
    "PV": (502, 0.05, 0.09, 0.005, 0, "yes"),
    "Heat pump": (150, 0.07, 0.13, 0, -190, "yes"),
    "Solar water heater": (126, 0.07, 0.13, 0.005, 0, "yes"),
    "Passive shell": (118, 0.07, 0.13, 0, 0, "no"),
    "Heat recovery": (150, 0.07, 0.13, 0, 0, "no"),
}


def write_inputs(page: Page) -> None:
    page.title("Inputs", f"{status.INPUT_HELP} {DATED}")
    page.listed_inputs(
        (
            "Dwellings in the project",
            Input(40, Number(EURO, 1, 1e6, True), "dwellings"),
            "",
            "made up",
        ),
        ("Rank the offers by", Input("NPV", ("NPV", "option value"), "rank_by"), "", ""),
    )
    for name in ("dwellings", "rank_by"):
        del page.book.examples[name]  # No published figure depends on these.
    page.heading(
        "Measures, per dwelling: update the amounts",
        "The first three are from Tables 4 and 14. The last two savings are rough, from Table 3's "
        "EPC gains at the gas price. Add your own below. What cannot wait is valued as now "
        "or never.",
    )
    headers = (
        "Measure",
        "Savings, € a year",
        "Price growth",
        "Price volatility",
        "Maintenance, of price",
        "Fixed costs, € a year",
        "Can wait",
    )
    top = page.header(*headers, left=(0, 6), lines=2) + 1
    kinds: Sequence[Number | Sequence[str]] = (
        SIGNED_AMOUNT,
        RATE,
        SHARE,
        SHARE,
        SIGNED_AMOUNT,
        YES_NO,
    )
    spare = [(None, (None,) * 6)] * (_MEASURE_ROWS - len(_MEASURES))
    for measure, values in [*_MEASURES.items(), *spare]:
        entries = (Input(value, kind) for value, kind in zip(values, kinds, strict=True))
        page.inputs(Input(measure, number_format="@"), *entries, label="Measures", spare=True)
    repeats = "+".join(
        f"COUNTIF(measure_names,{page.cell(top + n, 1)})" for n in range(_MEASURE_ROWS)
    )
    page.problem(top - 1, f'IF({repeats}>COUNTA(measure_names),"Measures: a name is repeated.","")')
    page.name("measures", top, 1, _MEASURE_ROWS, 7)
    page.name("measure_names", top, 1, _MEASURE_ROWS)
    thesis.loading_inputs(page)
    thesis.finance_inputs(page)
    page.heading("Offers that save more or less than their measure")
    top = page.header("Offer: Measure, as on Summary", "Savings, € a year", lines=2) + 1
    for _ in range(_OVERRIDES):
        page.inputs(
            Input(None, number_format="@"),
            Input(None, SIGNED_AMOUNT),
            label="Offers' savings",
            spare=True,
        )
    page.name("own_savings", top, 1, _OVERRIDES, 2)
    page.name("own_savings_offers", top, 1, _OVERRIDES)
    page.validate(top, 1, "=offer_name", _OVERRIDES)
    unmatched = "COUNTA(own_savings_offers)<>COUNT(offer_own)"
    page.problem(
        top - 1, f'IF({unmatched},"Offers\' savings: a name is repeated, or is no offer.","")'
    )
