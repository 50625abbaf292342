"""The user's project and price history."""

from waitvalue.templates import studies, thesis
from waitvalue.templates.kit.cells import (
    FOUR_DECIMALS,
    GENERAL,
    PERCENT,
    RATE,
    SHARE,
    SIGNED_AMOUNT,
    TWO_DECIMALS,
    YEAR,
    Calc,
    Fixed,
    Input,
    Number,
)
from waitvalue.templates.kit.page import Page
from waitvalue.valuation.project import LINE_TYPES

_LINE_ROWS, DRIVER_COLUMNS, _YEAR_ROWS = 40, 8, 12
_HISTORY_ROWS, HISTORY_PRICES = 600, 4
_LINES = [
    ("heat pump", "investment", 17271, "pump_cost"),
    ("boiler not bought", "investment", -6117, None),
    ("gas not bought", "saving", 17407, "gas"),
    ("electricity", "cost", 5709, "power"),
]
_DRIVERS = {
    "gas": (0.08, 0.01, 0.116, 0.125),
    "power": (0.06, 0, 0.32, 0.27),
    "pump_cost": (0.08, 0, 1, 0.8),
}
ANY_NUMBER = Number(GENERAL, -1e12, 1e12)


def project_call(
    output: str, settings: str = "settings", function: str = "LSMC_ROV", axes: str = ""
) -> str:
    terms = f"project,drivers,discount_rate,max_wait,lifetime,{axes}"
    return f'{function}({terms}"{output}",{settings},correlation)'


def write_project(page: Page) -> None:
    page.title(
        "Your project",
        "Replace this made-up example. Add a line or a driver by typing in a free row or column.",
    )
    page.problem(
        0, f'IFERROR(IF(LEFT({project_call("check")},2)="OK","",{project_call("check")}),"")'
    )
    studies.term_inputs(page, 0.04, 15, 25_000, "assumed")
    page.heading(
        "Drivers: the uncertain prices",
        "Name each along the top. The first year is today. Levels are linear between the years, "
        "and grow by 'growth' after the last. History can estimate volatility and growth.",
    )
    spare = [None] * (DRIVER_COLUMNS - len(_DRIVERS))
    top = page.row(
        Fixed("year", GENERAL, "header_left"),
        *(Input(name, number_format="@") for name in [*_DRIVERS, *spare]),
    )
    levels = Number("#,##0.000", 0, 1e9)
    firsts = [
        ("volatility", SHARE),
        ("growth", RATE),
        (Input(2026, YEAR), levels),
        (Input(2035, YEAR), levels),
    ]
    for (first, accepts), *values in zip(firsts, *_DRIVERS.values(), strict=True):
        page.row(first, *(Input(value, accepts) for value in [*values, *spare]))
    for _ in range(_YEAR_ROWS - 2):
        page.row(Input(None, YEAR), *[Input(None, levels)] * DRIVER_COLUMNS)
    page.name("drivers", top, 1, _YEAR_ROWS + 3, DRIVER_COLUMNS + 1)
    page.name("driver_names", top, 2, 1, DRIVER_COLUMNS)
    _lines(page)
    page.heading("Correlation of the drivers' yearly changes")
    names = [
        Calc(f'INDEX(driver_names,1,{n})&""', GENERAL, style="label")
        for n in range(1, DRIVER_COLUMNS + 1)
    ]
    top = page.header("", *names)
    for row, name in enumerate(names):
        below = (Input(0.5 if row == 1 else 0, Number(TWO_DECIMALS, -1, 1)) for _ in range(row))
        page.row(name, *below, Fixed(1, TWO_DECIMALS))
    page.name("correlation", top, 1, DRIVER_COLUMNS + 1, DRIVER_COLUMNS + 1)


def _lines(page: Page) -> None:
    page.heading(
        "Lines",
        "A line is worth its amount times its driver's level; with no driver, its amount. An "
        "investment is paid once. A saving or a cost falls every year of the lifetime.",
    )
    top = page.header("item", "type", "amount", "driver", left=(0, 3))
    for item, kind, amount, driver in [*_LINES, *[(None,) * 4] * (_LINE_ROWS - len(_LINES))]:
        page.row(
            Input(item, number_format="@"),
            Input(kind, LINE_TYPES),
            Input(amount, SIGNED_AMOUNT),
            Input(driver, number_format="@"),
        )
    page.validate(top + 1, 4, "=driver_names", _LINE_ROWS)
    page.name("project", top, 1, _LINE_ROWS + 1, 4)


def write_history(page: Page) -> None:
    page.title(
        "Estimates from a price history",
        "Paste years or dates with up to four prices below, at any spacing. Copy the "
        "estimates that "
        "you accept to Project. The example is Table 12 of van Cann (2011).",
    )

    def estimate(output: str, row: int, column: int) -> str:
        return (
            f'IF(history_ok,IFERROR(INDEX(PRICE_ESTIMATE(history,0,"{output}"),{row},'
            f'{column}),""),"")'
        )

    columns = range(2, 2 + HISTORY_PRICES)
    check = 'IF(COUNTA(history)=0,"Nothing is pasted.",PRICE_ESTIMATE(history,0,"check"))'
    page.book.define("history_ok", 'LEFT(history_check,2)="OK"')
    page.span(
        page.row("Check"), 2, HISTORY_PRICES, Calc(check, GENERAL, "history_check", "wrapped")
    )
    page.set_height(page.next_row - 1, 30)
    page.header("", *(Calc(estimate("drivers", 1, c), GENERAL) for c in columns))
    for row, (label, shown) in enumerate(
        [("Volatility", PERCENT), ("Growth", PERCENT), ("Latest level", FOUR_DECIMALS)], 2
    ):
        page.row(label, *(Calc(estimate("drivers", row, c), shown) for c in columns))
    page.name("estimates", page.next_row - 3, 2, 3, HISTORY_PRICES)
    page.heading("Correlation")
    for row in columns:
        name = Calc(estimate("correlation", row, 1), GENERAL, style="label")
        page.row(name, *(Calc(estimate("correlation", row, c), TWO_DECIMALS) for c in columns))
    page.heading("The history")
    top = page.next_row
    example: list[tuple[float | str, ...]] = [("year", "gas", "power"), *thesis.SENTERNOVEM_HISTORY]
    for cells in [*example, *[()] * (_HISTORY_ROWS - len(example))]:
        page.row(*(Input(cell) for cell in [*cells, *[None] * (HISTORY_PRICES + 1 - len(cells))]))
    for column in range(1, 2 + HISTORY_PRICES):
        page.validate(top + 1, column, ANY_NUMBER, _HISTORY_ROWS - 1)
    page.name("history", top, 1, _HISTORY_ROWS, HISTORY_PRICES + 1)
