"""deferral_study.xlsx: the five systems of Glombik and Fromme (2024)."""

from waitvalue.templates.kit import status
from waitvalue.templates.kit.book import Book
from waitvalue.templates.kit.cells import (
    AMOUNT,
    FLAG,
    FOUR_DECIMALS,
    GENERAL,
    ONE_DECIMAL,
    PERCENT,
    RATE,
    SHARE,
    SIGNED_AMOUNT,
    UNIT_PRICE,
    WHOLE,
    WHOLE_PERCENT,
    YEAR,
    Calc,
    Input,
    Number,
    euros,
    note,
)
from waitvalue.templates.kit.charts import Chart, Series, draw
from waitvalue.templates.kit.page import Page

# Tables 1 and 2: the components, then gas, household and heat pump electricity, and feed-in.
_COMPONENTS = {
    "pv": "PV",
    "battery": "Battery",
    "boiler": "Gas boiler",
    "heat_pump": "Heat pump",
    "store": "Heat store",
}
_FLOWS = {
    "gas": "Gas",
    "grid_household": "Grid, household",
    "grid_heat_pump": "Grid, heat pump",
    "feed_in": "Feed-in",
}
_SYSTEMS = {
    "Ref": ((0, 0, 1, 0, 0), (17407, 4044, 0, 0)),
    "PV": ((1, 0, 1, 0, 0), (17407, 2477, 0, 3349)),
    "PV_Bat": ((1, 1, 1, 0, 0), (17407, 1453, 0, 2233)),
    "HP": ((0, 0, 0, 1, 1), (0, 4474, 5279, 0)),
    "HP_PV": ((1, 0, 0, 1, 1), (0, 2685, 5020, 2858)),
    "HP_PV_Bat": ((1, 1, 0, 1, 1), (0, 1865, 4766, 1706)),
}
_CAPEX = {"pv": 11463, "battery": 4250, "boiler": 6117, "heat_pump": 17271, "store": 1366}
_VOLATILITY = {
    "gas": 0.03,
    "electricity": 0.035,
    "pv_cost": 0.06,
    "battery_cost": 0.05,
    "heat_pump_cost": 0.08,
}
# Rosin et al. (2024), Tables 1 and 2, in the order of _VOLATILITY.
_TRENDS = {
    2023: (0.116, 0.386, 1200, 850, 1680),
    2024: (0.116, 0.386, 1200, 850, 1680),
    2030: (0.106, 0.303, 1017, 544, 1318),
    2035: (0.113, 0.290, 927, 453, 1182),
    2040: (0.116, 0.294, 864, 420, 1101),
    2045: (0.118, 0.286, 828, 409, 1048),
}
_STUDIED = list(_SYSTEMS)[1:]


def write(book: Book) -> None:
    summary = book.page("Summary", "results", [38, 12, 12, 12, 12, 12])
    inputs = book.page("Inputs", "inputs", [30, 14, 14, 14, 14, 14, 14])
    workings = book.page("Projects", "workings", [30, 14, 14, 14, 14, 14])
    _inputs(inputs, workings)
    _summary(summary)


def _call(system: str, output: str) -> str:
    terms = "drivers,discount_rate,max_wait,lifetime"
    return f'LSMC_ROV(project_{system.lower()},{terms},"{output}",settings)'


def _inputs(page: Page, workings: Page) -> None:
    page.title("Inputs", f"{status.INPUT_HELP} Tables are those of Glombik and Fromme (2024).")
    page.heading("Terms")
    for label, entry, source in (
        ("Discount rate", Input(0.03, RATE, "discount_rate"), "assumed"),
        ("Longest wait, years", Input(22, Number(WHOLE, 0, 30, True), "max_wait"), "section 4.1"),
        ("Lifetime, years", Input(20, Number(WHOLE, 1, 60, True), "lifetime"), "assumed"),
        ("Feed-in tariff, €/kWh", Input(0.081, UNIT_PRICE, "feed_in_tariff"), "Rosin, Table 1"),
        ("Heat pump discount, €/kWh", Input(0.07, UNIT_PRICE, "tariff_discount"), "section 3.2"),
    ):
        page.inputs(label, entry, note(source))
    first = page.inputs("Paths", Input(100_000, Number("#,##0", 100, 1e6, True), "paths"))
    page.inputs("Method", Input("standard", ("standard", "paper"), "method"))
    page.name("settings", first, 1, 2, 2)
    for title, labels, part, accepts in (
        ("Components: 1 if present (Table 1)", _COMPONENTS, 0, FLAG),
        ("Energy flows, kWh a year (Table 2)", _FLOWS, 1, AMOUNT),
    ):
        page.heading(title)
        page.header("", *_SYSTEMS)
        for position, (key, label) in enumerate(labels.items()):
            entries = (
                Input(v[part][position], accepts, f"{key}_{s.lower()}") for s, v in _SYSTEMS.items()
            )
            page.inputs(label, *entries)
    page.inputs(
        "Maintenance, € a year",
        *(Input(0, SIGNED_AMOUNT, f"maintenance_{s.lower()}") for s in _SYSTEMS),
    )
    page.heading("Investment today, € (Table 3)")
    for key, label in _COMPONENTS.items():
        page.inputs(label, Input(_CAPEX[key], AMOUNT, f"capex_{key}"))
    page.heading("Volatility (Table 4) and trends (Rosin et al., 2024)")
    page.header(
        "Year", "Gas, €/kWh", "Power, €/kWh", "PV, €/kWp", "Battery, €/kWh", "Heat pump, €/kW"
    )
    page.inputs("Volatility", *(Input(v, SHARE, f"volatility_{k}") for k, v in _VOLATILITY.items()))
    top = page.next_row
    for year, levels in _TRENDS.items():
        entries = (Input(v, UNIT_PRICE if v < 1 else AMOUNT) for v in levels)
        page.inputs(Input(year, YEAR), *entries, label="Trends")
    _projects(workings, page, top)


def _projects(page: Page, inputs: Page, top: int) -> None:
    page.title("Projects", "The tables that LSMC_ROV reads: each system less the reference.")
    page.heading("Drivers")
    first = page.header("year", *_VOLATILITY)
    page.row("volatility", *(Calc(f"volatility_{key}", PERCENT) for key in _VOLATILITY))
    for row in range(top, top + len(_TRENDS)):
        levels = [
            inputs.ref(row, c) + (f"/{inputs.ref(top, c)}" if c > 3 else "") for c in range(2, 7)
        ]
        page.row(
            Calc(inputs.ref(row, 1), WHOLE, style="label"),
            *(Calc(v, FOUR_DECIMALS) for v in levels),
        )
    page.name("drivers", first, 1, page.next_row - first, 6)
    for system in _STUDIED:
        s = system.lower()
        page.heading(system)
        first = page.header("item", "type", "amount", "driver", left=(0, 1, 3))
        lines = [
            (
                label,
                "investment",
                f"({key}_{s}-{key}_ref)*capex_{key}",
                f"{key}_cost" if f"{key}_cost" in _VOLATILITY else None,
            )
            for key, label in _COMPONENTS.items()
        ]
        lines += [
            ("Gas, kWh", "saving", f"gas_ref-gas_{s}", "gas"),
            (
                "Electricity, kWh",
                "saving",
                f"grid_household_ref+grid_heat_pump_ref-grid_household_{s}-grid_heat_pump_{s}",
                "electricity",
            ),
            (
                "Heat pump discount",
                "saving",
                f"ROUND((grid_heat_pump_{s}-grid_heat_pump_ref)*tariff_discount,2)",
                None,
            ),
            ("Feed-in", "saving", f"ROUND((feed_in_{s}-feed_in_ref)*feed_in_tariff,2)", None),
            ("Maintenance", "cost", f"maintenance_{s}-maintenance_ref", None),
        ]
        for item, kind, amount, driver in lines:
            page.row(item, kind, Calc(f'IF(input_problem="",{amount},NA())'), driver)
        page.name(f"project_{s}", first, 1, page.next_row - first, 4)


def _summary(page: Page) -> None:
    page.title(
        "Which system, and when?",
        "Five systems against a new gas boiler, after Glombik and Fromme (2024).",
    )
    best = "MATCH(MAX(all_enpv),all_enpv,0)"
    sentence = (
        f'IF(MAX(all_enpv)<=0,"No system pays, now or later: keep to a gas boiler.",'
        f'INDEX(all_systems,1,{best})&" is worth most, "&{euros("MAX(all_enpv)")}'
        f'&": "&INDEX(all_decisions,1,{best})&".")'
    )
    status.answer(page, sentence)
    header = page.header("", *_STUDIED)
    rows = {}
    for label, output, number_format in (
        ("Decision", "decision", GENERAL),
        ("NPV of investing today (€)", "npv", "#,##0"),
        ("ROV, the value of waiting (€)", "rov", "#,##0"),
        ("ENPV, the two together (€)", "enpv", "#,##0"),
        ("Standard error (€)", "std_error", ONE_DECIMAL),
        ("Chance of investing", "invest_probability", WHOLE_PERCENT),
        ("Expected wait, years", "expected_wait", ONE_DECIMAL),
    ):
        cells = (Calc(_call(s, output), number_format, f"{output}_{s.lower()}") for s in _STUDIED)
        rows[output] = page.row(label, *cells)
    for name, row in (("systems", header), ("enpv", rows["enpv"]), ("decisions", rows["decision"])):
        page.name(f"all_{name}", row, 2, 1, 5)
    page.colour_verdicts(rows["decision"], 2, 1, 5)
    series = [
        Series(o.upper(), page.ref(header, 2, 1, 5), page.ref(rows[o], 2, 1, 5))
        for o in ("npv", "rov", "enpv")
    ]
    draw(page, Chart("column", "Value today and with the right to wait", series))
    page.heading("Checks")
    texts = status.function_checks(page, [(s, _call(s, "check")) for s in _STUDIED])
    status.workbook_checks(page, texts)
