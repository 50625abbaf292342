"""CO2 prices and subsidies (section 3.3), and the yearly drivers that follow from them."""

from collections.abc import Mapping, Sequence

from waitvalue.templates import studies
from waitvalue.templates.german_house import DRIVER_TITLES, VOLATILITY
from waitvalue.templates.kit import status
from waitvalue.templates.kit.cells import (
    AMOUNT,
    EURO,
    FOUR_DECIMALS,
    PERCENT,
    SHARE,
    TWO_DECIMALS,
    WHOLE,
    WHOLE_PERCENT,
    YEAR,
    Calc,
    Input,
    Number,
)
from waitvalue.templates.kit.charts import Chart, Series
from waitvalue.templates.kit.page import Page
from waitvalue.templates.kit.records import Column, write_records

YEARS = 38
_EVERY_THIRD = {"interval_unit": 3, "interval_tick": 3}
_CO2_YEARS = (2023, 2025, 2027, 2030, 2035, 2040, 2045)
CO2 = {
    "Prognos": (30, 55, 83, 125, 200, 275, 275),
    "T45": (30, 55, 79, 115, 177, 238, 300),
    "Agora": (30, 55, 200, 208, 238, 269, 300),
}
_SUBSIDY_YEARS = (2023, 2025, 2027, 2029, 2031, 2033, 2035, 2037, 2039, 2041, 2043, 2045)
SUBSIDIES = {
    "low": (50, 50, 40, 30, 20, 10, 0, 0, 0, 0, 0, 0),
    "base": (50, 50, 50, 47, 44, 41, 38, 35, 32, 30, 30, 30),
    "high": (50, 50, 50, 50, 50, 50, 47, 44, 41, 38, 35, 32),
}
# Figure 6's cases: the CO2 path and the subsidy. The findings read them by position.
POLICIES = {
    "Prognos": ("Prognos", "none"),
    "T45": ("T45", "none"),
    "Agora": ("Agora", "none"),
    "Low subsidy": ("Prognos", "low"),
    "Base subsidy": ("Prognos", "base"),
    "High subsidy": ("Prognos", "high"),
    "T45, base subsidy": ("T45", "base"),
}


def require_rising(page: Page, top: int, count: int, label: str, header: int) -> None:
    pairs = (f"{page.cell(row, 1)}<{page.cell(row + 1, 1)}" for row in range(top, top + count - 1))
    page.problem(
        header, f'IF(AND({",".join(pairs)}),"","{label}: each year must follow the one above.")'
    )


def experience(key: str, output: str) -> str:
    rates = f"learning_rate_{key},lowest_rate_{key},highest_rate_{key}"
    return f'EXPERIENCE_CURVE(installations,{rates},"{output}",0,"{key}")'


def write_inputs(page: Page) -> None:
    page.title(
        "Scenarios", f"{status.INPUT_HELP} Pick among them on Inputs. The paper only draws them."
    )
    page.heading(
        "CO2 price, € a tonne: unconfirmed approximations",
        "Prognos stands for Langreder et al. (2023), T45 for Sensfuß and Maurer (2022), and Agora "
        "for Agora Energiewende (2023), as the paper cites them. The gas trend already holds the "
        "Prognos path, so a scenario adds only its difference. Prices are linear between "
        "these years.",
    )
    _schedule(page, "co2", _CO2_YEARS, CO2, AMOUNT, 1)
    page.heading(
        "Heat pump subsidy, from each year on",
        "Base is the paper's BEG schedule of 2024, not today's law: 30%, plus 20% that falls by 3 "
        "points every two years from 2029. Low and high are our approximations.",
    )
    _schedule(page, "subsidy", _SUBSIDY_YEARS, SUBSIDIES, SHARE, 100)
    page.skip()
    page.listed_inputs(
        (
            "Subsidy is paid on at most",
            Input(30000, AMOUNT, "subsidy_cap"),
            "€, expected cost",
            "BEG 2024",
        ),
        (
            "CO2 from gas",
            Input(0.201, Number("0.000", 0, 1), "gas_emissions"),
            "kg/kWh",
            "lower heating value",
        ),
    )


def _schedule(
    page: Page,
    name: str,
    years: tuple[int, ...],
    paths: Mapping[str, Sequence[int]],
    accepts: Number,
    per: int,
) -> None:
    top = page.header("Year", *paths) + 1
    for year, *values in zip(years, *paths.values(), strict=True):
        page.inputs(
            Input(year, YEAR), *(Input(value / per, accepts) for value in values), label="Scenarios"
        )
    require_rising(page, top, len(years), "Scenarios", top - 1)
    page.name(f"{name}_names", top - 1, 2, 1, len(paths))
    page.name(f"{name}_years", top, 1, len(years))
    page.name(f"{name}_table", top, 2, len(years), len(paths))


def _position(name: str) -> str:
    """The year's place in a table, as its row plus the way to the next."""
    year = f"MEDIAN(MIN({name}_years),{{year}},MAX({name}_years))"
    row = f"MIN(MATCH({year},{name}_years,1),ROWS({name}_years)-1)"
    here, after = f"INDEX({name}_years,{row})", f"INDEX({name}_years,{row}+1)"
    return f"{row}+({year}-{here})/({after}-{here})"


def _between(table: str, position: str, column: int) -> str:
    here, after = (
        f"INDEX({table},{rounded}({position},0),{column})" for rounded in ("ROUNDDOWN", "ROUNDUP")
    )
    return f"{here}+MOD({position},1)*({after}-{here})"


def write_trends(page: Page) -> list[Chart]:
    """Returns Figures 1 and 2."""
    page.title("Trends by year", "The inputs, filled in for every year. Nothing here is an input.")
    page.heading("Levels in the listed years")
    top = page.header("Year", *DRIVER_TITLES) + 1
    for row in range(1, 7):
        cells = [f"INDEX(trend_table,{row},{column})" for column in range(1, 6)]
        for column, driver in list(enumerate(VOLATILITY))[2:]:
            learnt = f"INDEX({experience(driver.removesuffix('_cost'), 'trend')},{row + 1},2)"
            cells[column] = (
                f'IF(cost_trends="learning",{learnt},{cells[column]}/INDEX(trend_table,1,'
                f"{column + 1}))"
            )
        page.row(
            Calc(f"INDEX(trend_years,{row})", WHOLE, style="label"),
            *(Calc(cell, FOUR_DECIMALS) for cell in cells),
        )
    page.name("listed_levels", top, 2, 6, 5)
    page.heading("Every year")
    in_force = "MATCH(MAX({year},MIN(subsidy_years)),subsidy_years,1)"
    columns = [
        Column("year", "Year", "MIN(trend_years)+{n}-1", WHOLE),
        Column("place", "Place in trends", _position("trend"), TWO_DECIMALS),
        *(
            Column(d, title, _between("listed_levels", "{place}", c), FOUR_DECIMALS)
            for c, (d, title) in enumerate(zip(VOLATILITY, DRIVER_TITLES, strict=True), 1)
        ),
        Column("carbon_place", "Place in CO2", _position("co2"), TWO_DECIMALS),
        *(
            Column(f"carbon_{c}", name, _between("co2_table", "{carbon_place}", c), EURO)
            for c, name in enumerate(CO2, 1)
        ),
        *(
            Column(
                f"subsidy_{c}",
                f"Subsidy, {name}",
                f"INDEX(subsidy_table,{in_force},{c})",
                WHOLE_PERCENT,
            )
            for c, name in enumerate(SUBSIDIES, 1)
        ),
    ]
    top = write_records(page, "yearly", YEARS, columns)
    page.name("yearly_carbon", top, 10, YEARS, len(CO2))
    page.name("yearly_subsidy", top, 13, YEARS, len(SUBSIDIES))

    def lines(first: int, titles: tuple[str, ...]) -> list[Series]:
        return [
            Series(t, page.ref(top, 2, 28), page.ref(top, c, 28))
            for c, t in enumerate(titles, first)
        ]

    return [
        Chart(
            "line",
            "Energy prices (Figure 1)",
            lines(4, DRIVER_TITLES[:2]),
            "€/kWh",
            y_format=TWO_DECIMALS,
            x_axis=_EVERY_THIRD,
        ),
        Chart(
            "line",
            "Component costs, today is 1",
            lines(6, DRIVER_TITLES[2:]),
            "",
            y_format=TWO_DECIMALS,
            x_axis=_EVERY_THIRD,
        ),
        Chart(
            "line", "CO2 price (Figure 2)", lines(10, tuple(CO2)), "€ a tonne", x_axis=_EVERY_THIRD
        ),
        Chart(
            "line",
            "Heat pump subsidy (Figure 2)",
            lines(13, tuple(SUBSIDIES)),
            "",
            y_format=WHOLE_PERCENT,
            x_axis=_EVERY_THIRD,
        ),
    ]


def write_drivers(page: Page) -> None:
    page.title(
        "Drivers",
        "The tables that LSMC_ROV reads. They name the same drivers, so every scenario runs on the "
        "same random numbers. The subsidy lowers the heat pump's cost.",
    )
    _drivers(page, "drivers", "As picked on Inputs", "co2_scenario", "subsidy_scenario")
    for number, (title, (co2, subsidy)) in enumerate(POLICIES.items(), 1):
        _drivers(page, f"drivers_{number}", f"Figure 6: {title}", f'"{co2}"', f'"{subsidy}"')


def _drivers(page: Page, name: str, title: str, co2: str, subsidy: str) -> None:
    page.heading(title)
    top = page.header("year", *VOLATILITY)
    volatilities = (
        f'IF(cost_trends="learning",learning_volatility_{d.removesuffix("_cost")},volatility_{d})'
        if "cost" in d
        else f"volatility_{d}"
        for d in VOLATILITY
    )
    page.row("volatility", *(Calc(formula, PERCENT) for formula in volatilities))
    for n in range(1, YEARS + 1):
        levels = {driver: f"INDEX(yearly_{driver},{n})" for driver in VOLATILITY}
        extra = f"INDEX(yearly_carbon,{n},MATCH({co2},co2_names,0))-INDEX(yearly_carbon,{n},1)"
        levels["gas"] += f"+({extra})*gas_emissions/1000"
        rate = f'IF({subsidy}="none",0,INDEX(yearly_subsidy,{n},MATCH({subsidy},subsidy_names,0)))'
        cost = levels["heat_pump_cost"]
        levels["heat_pump_cost"] += f"-{rate}*MIN({cost},subsidy_cap/MAX(capex_heat_pump,1))"
        page.row(
            Calc(f"INDEX(yearly_year,{n})", WHOLE, style="label"),
            *(Calc(level, FOUR_DECIMALS) for level in levels.values()),
        )
    page.name(name, top, 1, YEARS + 2, len(VOLATILITY) + 1)


def write_figure_6(page: Page) -> list[Chart]:
    calls = {
        title: studies.deferral_call("hp_pv", "by_max_wait", "padded", f"drivers_{number}")
        for number, title in enumerate(POLICIES, 1)
    }
    series = studies.yearly_series(
        page, "by_policy", "ENPV of HP_PV by longest wait and scenario (€)", calls
    )
    panels = {"CO2 price": (0, 1, 2), "subsidy": (3, 4, 5), "both": (0, 1, 4, 6)}
    return [
        studies.wait_chart(f"HP_PV by {what} (Figure 6)", [series[n] for n in chosen])
        for what, chosen in panels.items()
    ]
