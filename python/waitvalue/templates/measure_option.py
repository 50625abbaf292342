"""measure_option.xlsx: the event trees of van Cann (2011), appendices H and L."""

from waitvalue.templates import thesis
from waitvalue.templates.event_trees import MEASURE_INPUTS, TreeModel, write_trees
from waitvalue.templates.kit import status
from waitvalue.templates.kit.book import Book
from waitvalue.templates.kit.cells import (
    AMOUNT,
    EURO,
    GENERAL,
    ONE_DECIMAL,
    PERCENT,
    RATE,
    SHARE,
    SIGNED_AMOUNT,
    TWO_DECIMALS,
    Calc,
    Input,
    euros,
    note,
)
from waitvalue.templates.kit.charts import Chart, Series, draw
from waitvalue.templates.kit.page import Page
from waitvalue.templates.thesis import MEASURES

_INPUT_ROWS = {
    "investment": ("Investment", AMOUNT, "€, update"),
    "annual_savings": ("Energy savings", SIGNED_AMOUNT, "€ a year, update"),
    "growth": ("Growth of the energy price", RATE, "a year"),
    "volatility": ("Volatility of the energy price", SHARE, "a year"),
    "maintenance": ("Extra maintenance", SIGNED_AMOUNT, "€ a year, update"),
    "replacement": ("Reserve for replacement", SIGNED_AMOUNT, "€ a year, update"),
    "fixed_costs": ("Extra fixed energy costs", SIGNED_AMOUNT, "€ a year, update"),
}
_TITLES = tuple(measure.title for measure in MEASURES)


def _model(key: str, sheet: str, title: str, steps: int, inputs_of: str) -> TreeModel:
    return TreeModel(key, sheet, title, steps, {n: f"{n}_{inputs_of}" for n in MEASURE_INPUTS})


_DEFINITIVE = [
    _model(m.key, m.title, f"{m.title}: 48 steps (appendix L)", 48, m.key) for m in MEASURES
]
_EXAMPLES = [
    _model("12_steps", "12 steps", "A short example: 12 steps (appendix H)", 12, "example")
]


def write(book: Book) -> None:
    summary = book.page("Summary", "results", [46, 17, 17, 17])
    _inputs(book.page("Inputs", "inputs", [32, 17, 17, 17, 18]))
    for model in (*_DEFINITIVE, *_EXAMPLES):
        write_trees(book, model)
    _summary(summary)
    _checks(book.page("Checks", "results", [48, 14, 14, 14, 14]), summary)


def _inputs(page: Page) -> None:
    page.title(
        "Inputs", f"{status.INPUT_HELP} {thesis.DATED} Bring those marked 'update' up to date."
    )
    page.heading("Measures (van Cann, 2011, Table 14)")
    page.header("Input", *_TITLES, "Unit", left=(0, 4))
    rows = {}
    for name, (label, accepts, unit) in _INPUT_ROWS.items():
        entries = (Input(getattr(m, name), accepts, f"{name}_{m.key}") for m in MEASURES)
        rows[name] = page.inputs(label, *entries, note(unit))
    page.paragraph(
        "The heat pump replaces a boiler, so its figures are differences. Its fixed costs are "
        "negative because the gas connection goes."
    )
    thesis.finance_inputs(page)
    page.heading("The short example (appendix H)")
    page.inputs("Measure shown in 12 steps", Input("PV", _TITLES, "example_measure"))
    column = f"MATCH(example_measure,{page.ref(rows['investment'] - 1, 2, 1, len(_TITLES))},0)"
    for name, (label, accepts, _) in _INPUT_ROWS.items():
        picked = f"INDEX({page.ref(rows[name], 2, 1, len(_TITLES))},1,{column})"
        page.row(
            label, Calc(picked, PERCENT if accepts in (RATE, SHARE) else EURO, f"{name}_example")
        )


def _summary(page: Page) -> None:
    page.title(
        "Invest now, later or never?",
        f"Three measures for a new corner dwelling, after van Cann (2011). {thesis.DATED} "
        "Bring them up to date on the Inputs sheet.",
    )
    advice = '&"; "&'.join(f'"{m.title}: "&decision_{m.key}' for m in MEASURES)
    waiting = euros("+".join(f"waiting_value_{m.key}" for m in MEASURES))
    sentence = f'{advice}&". That is worth "&{waiting}&" more than taking all three today."'
    status.answer(
        page, sentence, "the timing and the cross-checks are missing; the trees still work"
    )
    header = page.header("", *_TITLES)

    def native(name: str) -> list[Calc]:
        return [Calc(f"{name}_{model.key}") for model in _DEFINITIVE]

    page.colour_verdicts(page.row("Decision", *native("decision")), 2, 1, len(_TITLES))
    npv = page.row("Net present value of investing today (€)", *native("npv"))
    page.row("Value of waiting (€)", *native("waiting_value"))
    page.total("Option value (€)", *native("option_value"))
    for label, output, number_format in (
        ("Invest once the energy price is this many times today's", "threshold", TWO_DECIMALS),
        ("Expected years until then", "expected_wait", ONE_DECIMAL),
        ("Payback from then, years", "payback", ONE_DECIMAL),
        ("Or invest today, at an investment up to (€)", "break_even_investment", EURO),
    ):
        calls = ((status.with_addin(m.call(output)), f"{output}_{m.key}") for m in _DEFINITIVE)
        page.row(label, *(Calc(call, number_format, name) for call, name in calls))
    titles = page.ref(header, 2, 1, len(_TITLES))
    series = [
        Series(name, titles, page.ref(npv + offset, 2, 1, len(_TITLES)))
        for offset, name in enumerate(["Investing today", "Value of waiting", "Option value"])
    ]
    draw(page, Chart("column", "What each measure is worth", series, labels=True), rows=16)
    page.heading(
        "How much rests on the valuation",
        "The thesis lets energy prices drift at the risk-free rate. Theory takes a convenience "
        "yield off that drift. Choose between them on the Inputs sheet.",
    )
    page.header("Option value (€)", *_TITLES)
    for label, valuation in (
        ("As in the thesis", "thesis"),
        ("With a convenience yield", "convenience_yield"),
    ):
        calls_ = (model.call("option_value", f'"{valuation}"') for model in _DEFINITIVE)
        page.row(label, *(Calc(status.with_addin(call)) for call in calls_))


def _checks(page: Page, summary: Page) -> None:
    page.title("Checks", "The add-in's view of the inputs, and the thesis's figures beside ours.")
    page.heading("BINOMIAL_OPTION's check of the inputs")
    models = (*_DEFINITIVE, *_EXAMPLES)
    texts = status.function_checks(page, [(model.sheet, model.call("check")) for model in models])
    page.heading("Van Cann (2011), in euros")
    status.comparison_header(page)
    first = page.next_row
    for m in MEASURES:
        status.comparison(page, f"{m.title}: net present value", m.npv, f"npv_{m.key}", 1)
        status.comparison(
            page, f"{m.title}: value of waiting", m.waiting_value, f"waiting_value_{m.key}", 1
        )
    status.comparison(page, "PV in 12 steps: value of waiting", 3811, "waiting_value_12_steps", 1)
    verdicts = page.ref(first, 5, page.next_row - first)
    status.workbook_checks(page, texts)

    summary.heading("Checks")
    differing = "+".join(f'COUNTIF(cross_check_{m.key},"differs")' for m in models)
    agree = status.with_addin(f'IF({differing}=0,"agrees","differs")')
    top = summary.row("The trees against the add-in", Calc(agree, GENERAL))
    summary.row("The results against the thesis", status.overall_verdict(verdicts))
    summary.colour_verdicts(top, 2, 2)
