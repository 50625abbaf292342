"""what_if.xlsx: a project of any kind, with its tornado, grid and fan chart."""

from waitvalue.templates import studies
from waitvalue.templates.kit import status
from waitvalue.templates.kit.book import Book
from waitvalue.templates.kit.cells import (
    EURO,
    PERCENT,
    WHOLE_PERCENT,
    Calc,
    euros,
    first_of,
)
from waitvalue.templates.kit.charts import Chart, draw
from waitvalue.templates.kit.page import Page
from waitvalue.templates.what_if.project import (
    DRIVER_COLUMNS,
    HISTORY_PRICES,
    project_call,
    write_history,
    write_project,
)
from waitvalue.templates.what_if.textbook import write_textbook
from waitvalue.templates.what_if.variations import (
    fan_call,
    grid_call,
    tornado_call,
    write_fan,
    write_grid,
    write_tornado,
)


def write(book: Book) -> None:
    summary = book.page("Summary", "results", [36, 14, 14, 14, 14])
    write_project(book.page("Project", "inputs", [28] + [13] * DRIVER_COLUMNS))
    write_history(book.page("History", "inputs", [28] + [14] * HISTORY_PRICES))
    tornado = write_tornado(book.page("Tornado", "results", [36, 16, 16, 22]))
    write_grid(book.page("Grid", "results", [28] + [11] * 7))
    write_fan(book.page("Fan", "results", [22] + [11] * 6))
    write_textbook(book.page("Textbook", "results", [40] + [14] * 4))
    tables = book.page("Tables", "workings", [26, 14, 14, 14])
    tables.title("Timing and risk", "Nothing here is an input.")
    by_wait = studies.yearly_series(
        tables,
        "by_wait",
        "ENPV by longest wait (€)",
        {"ENPV": project_call("by_max_wait", "padded")},
    )
    timing = studies.yearly_series(
        tables,
        "timing",
        "Chance of investing in each year",
        {"Share": project_call("timing", "padded")},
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
        ("Project", project_call("check")),
        ("Tornado", tornado_call("check")),
        ("Grid", grid_call("check")),
        ("Fan", fan_call("check")),
    ]
    status.workbook_checks(page, status.function_checks(page, calls))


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
        page.colour_verdicts(
            page.row(label, Calc(project_call(output), shown, f"project_{output}")), 2
        )
    for side in ("lower", "upper"):
        page.row(
            f"{side.capitalize()} bound on the ENPV (€)",
            Calc(studies.on_request(project_call(f"{side}_bound")), name=f"{side}_bound"),
        )
    page.skip()
    page.header("Once all prices are known (€)", "Investing today", "Best timing")
    for row, label in enumerate(studies.RISK_ROWS, 2):
        shown = WHOLE_PERCENT if label.startswith("Chance") else EURO
        page.row(
            label,
            *(Calc(f"INDEX({project_call('risk')},{row},{column})", shown) for column in (2, 4)),
        )
    draw(page, by_wait, timing, rows=11)
    draw(page, tornado, rows=15)
