"""The tornado, the grid and the fan."""

from waitvalue.templates.kit.cells import (
    EURO,
    GENERAL,
    SHARE,
    TWO_DECIMALS,
    WHOLE,
    Calc,
    Input,
    note,
)
from waitvalue.templates.kit.charts import Chart, Series, draw
from waitvalue.templates.kit.page import Page
from waitvalue.templates.what_if.project import ANY_NUMBER, project_call
from waitvalue.valuation.what_if import RESULTS

_TORNADO_ROWS, _TORNADO_BARS, _FAN_YEARS = 30, 12, 25


def tornado_call(output: str) -> str:
    return project_call(output, "tornado_settings", "LSMC_TORNADO")


def grid_call(output: str) -> str:
    return project_call(
        output, 'settings&"; result="&grid_result', "LSMC_GRID", "grid_down,grid_across,"
    )


def fan_call(output: str) -> str:
    return (
        f'PRICE_FAN(drivers,IF(fan_driver="",INDEX(driver_names,1,1),fan_driver),{_FAN_YEARS},'
        f'"{output}")'
    )


def write_tornado(page: Page) -> Chart:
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
    page.array(top, 1, _TORNADO_ROWS + 1, tornado_call("table"), [GENERAL, EURO, EURO])
    page.name("tornado", top, 1, _TORNADO_ROWS + 1, 3)
    return chart


def write_grid(page: Page) -> None:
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
            *(Input(round(v, 2), ANY_NUMBER) for v in values),
            label="Grid",
        )
        page.name(f"grid_{name}", row, 1, 1, 8)
    page.heading("The grid")
    top = page.next_row
    page.array(top, 1, 8, grid_call("table"), [GENERAL] + [EURO] * 7)
    page.name("grid", top, 1, 8, 8)
    small = 'OR(grid_result="invest_probability",grid_result="expected_wait")'
    page.highlight(top + 1, 2, 7, 7, small, {"num_format": TWO_DECIMALS})
    shading = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#9AD3CB"}
    page.sheet.conditional_format(top + 1, 2, top + 7, 8, shading)
    page.colour_verdicts(top + 1, 2, 7, 7)


def write_fan(page: Page) -> None:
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
    page.array(top, 1, height + 1, fan_call("table"), [WHOLE] + ["#,##0.000"] * 6)
    page.name("fan", top, 1, height + 1, 7)
    page.put(top, scratch, note("The chart's bands"))
    for row in range(top + 1, top + 1 + height):
        edges = ["0", *(page.cell(row, column) for column in (2, 3, 5, 6))]
        for n in range(4):
            page.put(row, scratch + n, Calc(f"{edges[n + 1]}-{edges[n]}", "0.000", style="note"))
