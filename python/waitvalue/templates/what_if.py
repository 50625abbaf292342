"""what_if.xlsx: a project of any kind, with its tornado, grid and fan chart."""

from waitvalue.templates import studies, thesis
from waitvalue.templates.kit import status
from waitvalue.templates.kit.book import Book
from waitvalue.templates.kit.cells import (
    AMOUNT,
    EURO,
    FOUR_DECIMALS,
    GENERAL,
    ONE_DECIMAL,
    PERCENT,
    RATE,
    SHARE,
    SIGNED_AMOUNT,
    TWO_DECIMALS,
    WHOLE,
    WHOLE_PERCENT,
    YEAR,
    Calc,
    Fixed,
    Input,
    Number,
    euros,
    first_of,
    note,
)
from waitvalue.templates.kit.charts import Chart, Series, draw
from waitvalue.templates.kit.page import Page
from waitvalue.valuation.project import LINE_TYPES
from waitvalue.valuation.what_if import RESULTS

_LINE_ROWS, _DRIVER_COLUMNS, _YEAR_ROWS, _HISTORY_ROWS, _HISTORY_PRICES = 40, 8, 12, 600, 4
_TORNADO_ROWS, _TORNADO_BARS, _FAN_YEARS = 30, 12, 25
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
_ANY = Number(GENERAL, -1e12, 1e12)


def write(book: Book) -> None:
    summary = book.page("Summary", "results", [36, 14, 14, 14, 14])
    _project(book.page("Project", "inputs", [28] + [13] * _DRIVER_COLUMNS))
    _history(book.page("History", "inputs", [28] + [14] * _HISTORY_PRICES))
    tornado = _tornado(book.page("Tornado", "results", [36, 16, 16, 22]))
    _grid(book.page("Grid", "results", [28] + [11] * 7))
    _fan(book.page("Fan", "results", [22] + [11] * 6))
    _textbook(book.page("Textbook", "results", [40] + [14] * 4))
    tables = book.page("Tables", "workings", [26, 14, 14, 14])
    tables.title("Timing and risk", "Nothing here is an input.")
    by_wait = studies.yearly_series(
        tables, "by_wait", "ENPV by longest wait (€)", {"ENPV": _call("by_max_wait", "padded")}
    )
    timing = studies.yearly_series(
        tables,
        "timing",
        "Chance of investing in each year",
        {"Share": _call("timing", "padded")},
        PERCENT,
    )
    _summary(
        summary,
        studies.wait_chart("What a longer wait adds", by_wait),
        studies.timing_chart("When to invest", timing),
        tornado,
    )
    page = book.page("Checks", "results", [30, 20, 20, 20, 20])
    page.title("Checks", "Each function's view of its inputs.")
    calls = [
        ("Project", _call("check")),
        ("Tornado", _tornado_call("check")),
        ("Grid", _grid_call("check")),
        ("Fan", _fan_call("check")),
    ]
    status.workbook_checks(page, status.function_checks(page, calls))


def _call(
    output: str, settings: str = "settings", function: str = "LSMC_ROV", axes: str = ""
) -> str:
    terms = f"project,drivers,discount_rate,max_wait,lifetime,{axes}"
    return f'{function}({terms}"{output}",{settings},correlation)'


def _tornado_call(output: str) -> str:
    return _call(output, "tornado_settings", "LSMC_TORNADO")


def _grid_call(output: str) -> str:
    return _call(output, 'settings&"; result="&grid_result', "LSMC_GRID", "grid_down,grid_across,")


def _fan_call(output: str) -> str:
    return (
        f'PRICE_FAN(drivers,IF(fan_driver="",INDEX(driver_names,1,1),fan_driver),{_FAN_YEARS},'
        f'"{output}")'
    )


def _project(page: Page) -> None:
    page.title(
        "Your project",
        "Replace this made-up example. Add a line or a driver by typing in a free row or column.",
    )
    page.problem(0, f'IFERROR(IF(LEFT({_call("check")},2)="OK","",{_call("check")}),"")')
    studies.term_inputs(page, 0.04, 15, 25_000, "assumed")
    page.heading(
        "Drivers: the uncertain prices",
        "Name each along the top. The first year is today. Levels are linear between the years, "
        "and grow by 'growth' after the last. History can estimate volatility and growth.",
    )
    spare = [None] * (_DRIVER_COLUMNS - len(_DRIVERS))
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
        page.row(Input(None, YEAR), *[Input(None, levels)] * _DRIVER_COLUMNS)
    page.name("drivers", top, 1, _YEAR_ROWS + 3, _DRIVER_COLUMNS + 1)
    page.name("driver_names", top, 2, 1, _DRIVER_COLUMNS)
    _lines(page)
    page.heading("Correlation of the drivers' yearly changes")
    names = [
        Calc(f'INDEX(driver_names,1,{n})&""', GENERAL, style="label")
        for n in range(1, _DRIVER_COLUMNS + 1)
    ]
    top = page.header("", *names)
    for row, name in enumerate(names):
        below = (Input(0.5 if row == 1 else 0, Number(TWO_DECIMALS, -1, 1)) for _ in range(row))
        page.row(name, *below, Fixed(1, TWO_DECIMALS))
    page.name("correlation", top, 1, _DRIVER_COLUMNS + 1, _DRIVER_COLUMNS + 1)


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


def _history(page: Page) -> None:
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

    columns = range(2, 2 + _HISTORY_PRICES)
    check = 'IF(COUNTA(history)=0,"Nothing is pasted.",PRICE_ESTIMATE(history,0,"check"))'
    page.book.define("history_ok", 'LEFT(history_check,2)="OK"')
    page.span(
        page.row("Check"), 2, _HISTORY_PRICES, Calc(check, GENERAL, "history_check", "wrapped")
    )
    page.set_height(page.next_row - 1, 30)
    page.header("", *(Calc(estimate("drivers", 1, c), GENERAL) for c in columns))
    for row, (label, shown) in enumerate(
        [("Volatility", PERCENT), ("Growth", PERCENT), ("Latest level", FOUR_DECIMALS)], 2
    ):
        page.row(label, *(Calc(estimate("drivers", row, c), shown) for c in columns))
    page.name("estimates", page.next_row - 3, 2, 3, _HISTORY_PRICES)
    page.heading("Correlation")
    for row in columns:
        name = Calc(estimate("correlation", row, 1), GENERAL, style="label")
        page.row(name, *(Calc(estimate("correlation", row, c), TWO_DECIMALS) for c in columns))
    page.heading("The history")
    top = page.next_row
    example: list[tuple[float | str, ...]] = [("year", "gas", "power"), *thesis.SENTERNOVEM_HISTORY]
    for cells in [*example, *[()] * (_HISTORY_ROWS - len(example))]:
        page.row(*(Input(cell) for cell in [*cells, *[None] * (_HISTORY_PRICES + 1 - len(cells))]))
    for column in range(1, 2 + _HISTORY_PRICES):
        page.validate(top + 1, column, _ANY, _HISTORY_ROWS - 1)
    page.name("history", top, 1, _HISTORY_ROWS, _HISTORY_PRICES + 1)


def _tornado(page: Page) -> Chart:
    page.title(
        "What matters most", "Each input moves down and up in turn, on the same random numbers."
    )
    page.listed_inputs(
        ("Result to follow", Input("enpv", RESULTS[:3], "tornado_result"), "", ""),
        (
            "Amounts, levels, volatilities, years",
            Input(0.2, SHARE, "tornado_change"),
            "either way",
            "assumed",
        ),
        (
            "Discount rate and price trends",
            Input(0.01, SHARE, "tornado_rate_change"),
            "either way",
            "assumed",
        ),
    )
    changes = '"; change="&tornado_change*100&"%; rate_change="&tornado_rate_change*100'
    page.book.define(
        "tornado_settings",
        f'settings&"; result="&tornado_result&{changes}&"%; rows={_TORNADO_ROWS + 1}"',
    )
    top = page.next_row + 18
    series = [
        Series(
            name,
            page.ref(top + 1, 1, _TORNADO_BARS),
            page.ref(top + 1, column, _TORNADO_BARS),
            2 * column - 4,
            extra={"overlap": 100, "gap": 40},
        )
        for column, name in ((2, "Input down"), (3, "Input up"))
    ]
    chart = Chart(
        "bar",
        "What matters most",
        series,
        "change in the result, €",
        x_axis={"reverse": True},
        y_axis={"label_position": "high"},
    )
    draw(page, chart, rows=17)
    page.heading("Change in the result (€)")
    page.array(top, 1, _TORNADO_ROWS + 1, _tornado_call("table"), [GENERAL, EURO, EURO])
    page.name("tornado", top, 1, _TORNADO_ROWS + 1, 3)
    return chart


def _grid(page: Page) -> None:
    page.title(
        "Two inputs at once",
        "Name an input as Tornado does, and give seven values. 'level gas' multiplies that price's "
        "trend, and 'trend gas' adds yearly growth.",
    )
    page.listed_inputs(("Result to show", Input("enpv", RESULTS, "grid_result"), "", ""))
    page.heading("Down, then across")
    for name, lever, values in (
        ("down", "discount_rate", [0.01 * n for n in range(1, 8)]),
        ("across", "max_wait", [0, 2, 5, 10, 15, 20, 25]),
    ):
        row = page.inputs(
            Input(lever, number_format="@"),
            *(Input(round(v, 2), _ANY) for v in values),
            label="Grid",
        )
        page.name(f"grid_{name}", row, 1, 1, 8)
    page.heading("The grid")
    top = page.next_row
    page.array(top, 1, 8, _grid_call("table"), [GENERAL] + [EURO] * 7)
    page.name("grid", top, 1, 8, 8)
    small = 'OR(grid_result="invest_probability",grid_result="expected_wait")'
    page.highlight(top + 1, 2, 7, 7, small, {"num_format": TWO_DECIMALS})
    shading = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#9AD3CB"}
    page.sheet.conditional_format(top + 1, 2, top + 7, 8, shading)
    page.colour_verdicts(top + 1, 2, 7, 7)


def _fan(page: Page) -> None:
    page.title("Where a price may go", "The bands hold half and nine tenths of all paths.")
    row = page.row(
        "Driver", Input(None, name="fan_driver", number_format="@"), note("blank: the first")
    )
    page.validate(row, 2, "=driver_names")
    top, height, scratch = page.next_row + 17, _FAN_YEARS + 1, len(page.widths) + 2
    years = page.ref(top + 1, 1, height)
    fills = ({"none": True}, {"color": "#CFE3F3"}, {"color": "#7FB0D8"}, {"color": "#CFE3F3"})
    names = ("5%", "5% to 95%", "25% to 75%", "75% to 95%")
    bands = [
        Series(
            name,
            years,
            page.ref(top + 1, scratch + n, height),
            extra={"fill": fill, "line": {"none": True}},
        )
        for n, (name, fill) in enumerate(zip(names, fills, strict=True))
    ]
    mean = [Series("Expected", years, page.ref(top + 1, 7, height))]
    draw(
        page,
        Chart(
            "area stacked",
            "The range of the price",
            bands,
            "level",
            y_format="#,##0.00",
            x_axis={"interval_unit": 5},
            hidden_in_legend=(0, 3),
            lines=mean,
        ),
        rows=16,
    )
    page.heading("Percentiles")
    page.array(top, 1, height + 1, _fan_call("table"), [WHOLE] + ["#,##0.000"] * 6)
    page.name("fan", top, 1, height + 1, 7)
    page.put(top, scratch, note("The chart's bands"))
    for row in range(top + 1, top + 1 + height):
        edges = ["0", *(page.cell(row, column) for column in (2, 3, 5, 6))]
        for n in range(4):
            page.put(row, scratch + n, Calc(f"{edges[n + 1]}-{edges[n]}", "0.000", style="note"))


def _textbook(page: Page) -> None:
    page.title(
        "The textbook options",
        "On one asset, with continuous rates. These made-up figures are apart from Project.",
    )
    page.listed_inputs(
        (
            "Present value of the asset",
            Input(100_000, Number(EURO, 0.01, 1e12), "asset_value"),
            "€",
            "made up",
        ),
        ("Volatility", Input(0.25, SHARE, "asset_volatility"), "a year", "made up"),
        ("Risk-free rate", Input(0.03, RATE, "asset_rate"), "a year", "made up"),
        ("Payout yield", Input(0.05, RATE, "asset_yield"), "a year", "made up"),
        (
            "Years to decide",
            Input(5, Number(ONE_DECIMAL, 0, 100), "asset_years"),
            "years",
            "made up",
        ),
    )
    page.heading("Each option on its own")
    strikes = {"defer": 105_000, "abandon": 70_000, "expand": 35_000, "contract": 22_000}
    page.header("", *(kind.capitalize() for kind in strikes))
    page.inputs(
        "It costs or frees (€)",
        *(Input(v, AMOUNT, f"strike_{kind}") for kind, v in strikes.items()),
    )
    factors = (
        Input(1.3, Number(TWO_DECIMALS, 1.01, 100), "factor_expand"),
        Input(0.75, Number(TWO_DECIMALS, 0, 0.99), "factor_contract"),
    )
    page.inputs("It multiplies the asset by", None, None, *factors)
    for label, output, shown in (
        ("Value of the option (€)", "value", EURO),
        ("Exercise today at an asset value of (€)", "threshold", EURO),
        ("Change per € of asset value", "delta", TWO_DECIMALS),
    ):
        cells = []
        for kind in strikes:
            factor = f'"factor="&factor_{kind}*100&"%"' if kind in ("expand", "contract") else "0"
            terms = f"asset_value,strike_{kind},asset_volatility,asset_rate,asset_years,asset_yield"
            cells.append(
                Calc(
                    f'OPTION_VALUE("{kind}",{terms},"{output}",{factor})', shown, f"{output}_{kind}"
                )
            )
        page.row(label, *cells)


def _summary(page: Page, by_wait: Chart, timing: Chart, tornado: Chart) -> None:
    page.title(
        "Invest now, later or never?",
        "The project on the Project sheet, which starts as a made-up example.",
    )
    npv, enpv = euros("project_npv"), euros("project_enpv")
    sentence = first_of(
        {
            'project_decision="invest"': f'"Invest today: the project is worth "&{npv}&"."',
            'project_decision="drop"': '"Drop the project: it pays neither now nor later."',
        },
        f'"Wait. The project is then worth "&{enpv}&", against "&{npv}&" if started today."',
    )
    status.answer(page, sentence)
    page.header("The project", "")
    for label, output, shown in studies.KEY_FIGURES:
        page.colour_verdicts(page.row(label, Calc(_call(output), shown, f"project_{output}")), 2)
    for side in ("lower", "upper"):
        page.row(
            f"{side.capitalize()} bound on the ENPV (€)",
            Calc(studies.on_request(_call(f"{side}_bound")), name=f"{side}_bound"),
        )
    page.skip()
    page.header("Once all prices are known (€)", "Investing today", "Best timing")
    for row, label in enumerate(studies.RISK_ROWS, 2):
        shown = WHOLE_PERCENT if label.startswith("Chance") else EURO
        page.row(
            label, *(Calc(f"INDEX({_call('risk')},{row},{column})", shown) for column in (2, 4))
        )
    draw(page, by_wait, timing, rows=11)
    draw(page, tornado, rows=15)
