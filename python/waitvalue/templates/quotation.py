"""quotation.xlsx: quotation lines in, offers ranked (van Cann, 2011, Tables 4, 5 and 10).

The workings read the lines by position, so sorting, inserting and cutting rows cannot break them.
"""

from collections.abc import Sequence

from waitvalue.templates import thesis
from waitvalue.templates.kit import status
from waitvalue.templates.kit.book import Book
from waitvalue.templates.kit.cells import (
    CENTS,
    EURO,
    GENERAL,
    RATE,
    SHARE,
    SIGNED_AMOUNT,
    WHOLE,
    YES_NO,
    Calc,
    Fixed,
    Input,
    Number,
    euros,
    first_of,
    quoted,
    words,
)
from waitvalue.templates.kit.charts import Chart, Series, draw
from waitvalue.templates.kit.page import Page
from waitvalue.templates.kit.records import Column, write_records
from waitvalue.templates.kit.status import Comparison
from waitvalue.templates.thesis import DATED

_LINES, _LINES_READ, _OFFERS, _RANKED, _CHARTED, _MEASURE_ROWS, _OVERRIDES = (
    500,
    600,
    60,
    20,
    8,
    12,
    20,
)
_CHART_ROWS = 16
_SCRATCH = 15  # the first of the folded columns that hold READ_NUMBERS' result
_EXAMPLE = [
    ("Example", "PV", "19.6 m² of panels with inverter", 1, 8400, "yes", None),
    ("Example", "Heat pump", "Heat pump, 5 kW, with 150 l barrel", 1, 5000, "yes", None),
    ("Example", "Heat pump", "Ground loop", 1, 5000, "no", None),
    ("Example", "Heat pump", "Combination boiler, not bought", -1, 2600, "yes", None),
    (
        "Example",
        "Solar water heater",
        "6 m² of collectors with 300 l barrel",
        1,
        4200,
        "yes",
        None,
    ),
    ("Example", "Passive shell", "From comfort level to passive level", 1, 9200, "no", None),
    ("Example", "Heat recovery", "Balanced instead of natural ventilation", 1, 3200, "no", None),
]
# Savings, growth, volatility, maintenance as a share, fixed energy costs, and whether it can wait.
_MEASURES = {
    "PV": (502, 0.05, 0.09, 0.005, 0, "yes"),
    "Heat pump": (150, 0.07, 0.13, 0, -190, "yes"),
    "Solar water heater": (126, 0.07, 0.13, 0.005, 0, "yes"),
    "Passive shell": (118, 0.07, 0.13, 0, 0, "no"),
    "Heat recovery": (150, 0.07, 0.13, 0, 0, "no"),
}
_YES, _NO = (
    '{"yes","y","ja","j","x","1","true","waar","wahr"}',
    '{"no","n","nee","nein","0","false","onwaar","falsch"}',
)


def write(book: Book) -> None:
    summary = book.page("Summary", "results", [5, 34, 9, 11, 10, 10, 11, 11, 12, 12])
    _lines(book.page("Lines", "inputs", [20, 20, 38, 9, 12, 10, 10, 50]))
    _inputs(book.page("Inputs", "inputs", [32, 13, 13, 13, 13, 13, 10]))
    _offers(book.page("Offers", "workings", [5, 32] + [12] * 15))
    _reading(book.page("Reading", "workings", [6, 16, 16, 10, 10, 7, 10, 11, 28, 6, 6, 40]))
    _summary(summary)
    _checks(book.page("Checks", "results", [46, 13, 13, 13, 13]), summary)


def _tidy(cell: str) -> str:
    return f'TRIM(SUBSTITUTE({cell}&"",_xlfn.UNICHAR(160)," "))'


def _key(offer: str, measure: str) -> str:
    """MATCH would take these characters in a name for wildcards."""
    joined = f'{offer}&": "&{measure}'
    return f'SUBSTITUTE(SUBSTITUTE(SUBSTITUTE({joined},"*","∗"),"?","？"),"~","∼")'


def _lines(page: Page) -> None:
    page.title(
        "Quotation lines",
        "Type or paste one line a row, per dwelling, without loadings and VAT. Give what is no "
        "longer bought a negative quantity. Subsidy is the line's total, and may stay blank. "
        "The example prices are Dutch, from 2011: replace all lines.",
    )
    headers = (
        "Offer",
        "Measure",
        "Description",
        "Quantity",
        "Unit price (€)",
        "Wears out",
        "Subsidy (€)",
        "Check",
    )
    top = page.header(*headers, left=(0, 1, 2, 5, 7))
    formats = "@", "@", "@", "#,##0.00", CENTS, GENERAL, CENTS
    for line in [*_EXAMPLE, *[(None,) * 7] * (_LINES - len(_EXAMPLE))]:
        fault = Calc(
            'IFERROR(INDEX(line_problem,ROW()-ROW(lines_top)),"")', GENERAL, style="problem"
        )
        page.row(*(Input(v, number_format=f) for v, f in zip(line, formats, strict=True)), fault)
    page.name("lines", top, 1, _LINES + 1, 7)
    page.name("lines_top", top, 1)
    page.name("line_numbers", top, 4, _LINES + 1, 4)
    page.validate(top + 1, 2, "=measure_names", _LINES)
    page.validate(top + 1, 6, YES_NO, _LINES)
    for column in (4, 5, 7):
        page.validate(top + 1, column, SIGNED_AMOUNT, _LINES)
    page.sheet.freeze_panes(top + 1, 0)
    page.sheet.repeat_rows(top)
    page.book.examples["SUM(line_numbers)"] = sum(line[3] + line[4] for line in _EXAMPLE)


def _inputs(page: Page) -> None:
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


def _reading(page: Page) -> None:
    page.title("The lines as read", f"Nothing here is an input. {DATED}")
    at = 'MATCH("?*",line_problem,0)'
    first = f'IFERROR("Lines, row "&ROW(lines_top)+{at}&": "&INDEX(line_problem,{at}),"")'
    faults = {
        f"ROWS(lines)>{_LINES_READ + 1}": f"Lines: at most {_LINES_READ} rows are read.",
        "ISERROR(SUM(line_amount))": "Lines: a cell holds an error, or the add-in is missing.",
        f"MAX(line_offer_number)>{_OFFERS}": f"Lines: over {_OFFERS} pairs of offer and measure.",
    }
    page.problem(
        page.next_row, first_of({test: quoted(text) for test, text in faults.items()}, first)
    )

    def typed(column: int) -> str:
        return f'IF({{n}}<ROWS(lines),{_tidy(f"INDEX(lines,{{n}}+1,{column})")},"")'

    everything = "&".join(["{offer}&{measure}&{quantity}&{price}&{subsidy}", typed(3), typed(6)])
    problem = first_of(
        {
            f'{everything}=""': '""',
            '{offer}=""': '"Offer is blank."',
            "ISNA(MATCH({measure},measure_names,0))": '"Measure is blank or not listed on Inputs."',
            '{quantity}=""': '"Quantity is blank."',
            "ISTEXT({quantity})": '"Quantity: "&{quantity}',
            '{price}=""': '"Unit price is blank."',
            "ISTEXT({price})": '"Unit price: "&{price}',
            '{wears}=""': '"Wears out: enter yes or no."',
            'AND({subsidy}<>"",ISTEXT({subsidy}))': '"Subsidy: "&{subsidy}',
        }
    )
    wears = (
        f'IF(ISNUMBER(MATCH({typed(6)},{_YES},0)),1,IF(ISNUMBER(MATCH({typed(6)},{_NO},0)),0,""))'
    )
    top = write_records(
        page,
        "line",
        _LINES_READ,
        [
            Column("offer", "Offer", typed(1), GENERAL),
            Column("measure", "Measure", typed(2), GENERAL),
            Column("quantity", "Quantity", "INDEX(parsed_numbers,{n}+1,1)", CENTS),
            Column("price", "Unit price", "INDEX(parsed_numbers,{n}+1,2)", CENTS),
            Column("wears", "Wears", wears, WHOLE),
            Column("subsidy", "Subsidy", "INDEX(parsed_numbers,{n}+1,4)", CENTS),
            Column(
                "amount", "Amount", 'IF(AND({offer}<>"",{problem}=""),{quantity}*{price},"")', CENTS
            ),
            Column(
                "key",
                "Offer and measure",
                f'IF({{offer}}="","",{_key("{offer}", "{measure}")})',
                GENERAL,
            ),
            Column(
                "offer_number",
                "First of",
                'IF({key}="","",IF(MATCH({key},line_key,0)={n},MAX({offer_number_above})+1,""))',
                WHOLE,
            ),
            Column(
                "belongs",
                "Part of",
                'IF({key}="","",INDEX(line_offer_number,MATCH({key},line_key,0)))',
                WHOLE,
            ),
            Column("problem", "Problem", problem, GENERAL),
        ],
    )
    numbers = f'READ_NUMBERS(line_numbers,0,"rows={_LINES_READ + 1}")'
    page.array(top - 1, _SCRATCH, _LINES_READ + 1, numbers, [CENTS] * 4)
    page.sheet.set_column(_SCRATCH, _SCRATCH + 3, 12, None, {"hidden": True, "level": 1})
    page.name("parsed_numbers", top - 1, _SCRATCH, _LINES_READ + 1, 4)
    page.sheet.freeze_panes(top, 0)


def _offers(page: Page) -> None:
    page.title(
        "Offers",
        f"Per dwelling, in euros. An offer for several measures has a row for each. {DATED}",
    )

    def listed(formula: str) -> str:
        return f'IF({{name}}="","",{formula})'

    def valued(formula: str) -> str:
        return f'IF(OR({{name}}="",input_problem<>""),"",{formula})'

    def of_measure(column: int) -> str:
        return f"INDEX(measures,{{measure}},{column})"

    def summed(column: str, *more: str) -> str:
        return f"SUMIFS({','.join([column, 'line_belongs', '{n}', *more])})"

    inputs = {
        name: f"{{{name}}}"
        for name in ("investment", "annual_savings", "maintenance", "replacement")
    }
    inputs |= {"growth": of_measure(3), "volatility": of_measure(4), "fixed_costs": of_measure(6)}
    settings = f'IF({of_measure(7)}="yes",settings_to_wait,settings_now_or_never)'

    def option(output: str) -> str:
        return valued(thesis.option_call(inputs, output, settings))

    # Upkeep moves with the price. A yearly cost equals an investment of that cost over the rate.
    upkeep = "({maintenance}+{replacement})/NOMINAL(discount_rate,4)"
    price = f"{{price}}*({{break_even}}+{{subsidy}}+{upkeep})/({{price}}*loading+{upkeep})"
    score = 'IF(rank_by="NPV",{npv},{npv}+{waiting_value})'
    first_line = "MATCH({n},line_offer_number,0)"
    top = write_records(
        page,
        "offer",
        _OFFERS,
        [
            Column("name", "Offer", f'IFERROR(INDEX(line_key,{first_line}),"")', GENERAL),
            Column(
                "measure",
                "Measure's row",
                listed(f'IFERROR(MATCH(INDEX(line_measure,{first_line}),measure_names,0),"")'),
                WHOLE,
            ),
            Column("price", "Quoted price", valued(summed("line_amount"))),
            Column("subsidy", "Subsidy", valued(summed("line_subsidy"))),
            Column("investment", "Investment", valued("{price}*loading-{subsidy}")),
            Column("maintenance", "Maintenance a year", valued(f"{{price}}*{of_measure(5)}")),
            Column(
                "replacement",
                "Reserve a year",
                valued(summed("line_amount", "line_wears", "1") + "*loading*replacement_share"),
            ),
            Column(
                "own",
                "Own savings' row",
                listed('IFERROR(MATCH({name},own_savings_offers,0),"")'),
                WHOLE,
            ),
            Column(
                "annual_savings",
                "Savings a year",
                valued(f'IF({{own}}="",{of_measure(2)},INDEX(own_savings,{{own}},2))'),
            ),
            Column("npv", "NPV", option("npv")),
            Column("waiting_value", "Value of waiting", option("waiting_value")),
            Column("decision", "Decision", option("decision"), GENERAL),
            Column("break_even", "Break-even investment", option("break_even_investment")),
            Column(
                "break_even_price",
                "Break-even price",
                valued(
                    f'IF(ISNUMBER({{break_even}}),IF(AND({{price}}>0,{price}>0),{price},"none"),"none")'
                ),
            ),
            Column("score", "Ranked on", valued(score)),
            Column(
                "rank",
                "Rank",
                valued("RANK({score},offer_score)+COUNTIF({score_above},{score})"),
                WHOLE,
            ),
        ],
    )
    page.sheet.freeze_panes(top, 3)
    for row in range(top, top + _OFFERS):
        name, net = page.cell(row, 2), f"{summed('line_amount')}*loading-{summed('line_subsidy')}"
        message = f'{name}&" costs less than nothing: check its signs and its subsidy."'
        # An unreadable line counts as nothing, and its own message names the true cause.
        is_negative = f'AND({net.format(n=page.cell(row, 1))}<0,ISNA(MATCH("?*",line_problem,0)))'
        page.problem(row, f'IF({name}="","",IFERROR(IF({is_negative},{message},""),""))')


def _summary(page: Page) -> None:
    page.title(
        "Which offer pays?",
        f"Offers ranked by what they are worth, in euros, after van Cann (2011). {DATED}",
    )
    best = "MATCH(1,offer_rank,0)"
    sentence = (
        f'IF(COUNT(offer_rank)=0,"Enter the quotation on the Lines sheet.",'
        f'"Best is "&INDEX(offer_name,{best})&", with an NPV of "&'
        f"{euros(f'INDEX(offer_npv,{best})')}"
        f'&" a dwelling. The advice for it is: "&INDEX(offer_decision,{best})&".")'
    )
    status.answer(page, sentence)
    top = page.next_row + _CHART_ROWS + 1
    series = [
        Series(name, page.ref(top, 2, _CHARTED), page.ref(top, c, _CHARTED))
        for c, name in ((5, "NPV"), (6, "Value of waiting"))
    ]
    draw(
        page,
        Chart(
            "bar",
            "The best offers, per dwelling",
            series,
            x_axis={"reverse": True},
            y_axis={"label_position": "high"},
        ),
        rows=_CHART_ROWS,
    )
    columns = {
        "name": "Offer",
        "decision": "Decision",
        "investment": "Investment",
        "npv": "NPV",
        "waiting_value": "Value of waiting",
        "price": "Quoted price",
        "break_even_price": "Break-even price",
    }
    project = [Calc(f'"{what}, "&dwellings&" dwellings"', GENERAL) for what in ("NPV", "Waiting")]
    page.header("Rank", *columns.values(), *project, left=(0, 1), lines=2)
    for rank in range(1, _RANKED + 1):
        at, npv, waiting = (page.cell(page.next_row, column) for column in (1, 5, 6))
        found = [f'IF({at}="","",INDEX(offer_{name},MATCH({at},offer_rank,0)))' for name in columns]
        page.row(
            Calc(f'IF(COUNT(offer_rank)<{rank},"",{rank})', WHOLE, style="label"),
            words(found[0]),
            *map(Calc, found[1:]),
            *(Calc(f'IF({at}="","",{cell}*dwellings)') for cell in (npv, waiting)),
        )
    page.name("ranking", top, 1, _RANKED, 10)
    page.colour_verdicts(top, 3, _RANKED)
    page.paragraph(
        "The break-even price is the highest quoted price, before loadings and VAT, at which to "
        "invest today. For an offer to drop, the value of waiting is the loss avoided. "
        f"Offers beyond the first {_RANKED} are on the Offers sheet."
    )


def _checks(page: Page, summary: Page) -> None:
    page.title(
        "Checks", f"The add-in's view of the inputs, and the thesis's figures beside ours. {DATED}"
    )
    page.heading("The functions' checks of their inputs")
    rates = thesis.option_call(
        dict.fromkeys(thesis.MEASURE_INPUTS, "0") | {"volatility": "50%"}, "check"
    )
    texts = status.function_checks(
        page, [("Rates", rates), ("Lines", 'READ_NUMBERS(line_numbers,"check")')]
    )
    rows = [
        Comparison(f"{m.title}: {name}", getattr(m, name), f"INDEX(offer_{name},{n})", tolerance)
        for n, m in enumerate(thesis.MEASURES, 1)
        for name, tolerance in (("investment", 5), ("maintenance", 0.5), ("replacement", 0.5))
    ]
    verdicts = status.published_checks(page, "Table 14, which rounds investments to €10", rows)
    page.heading("Settings passed to BINOMIAL_OPTION")
    for label, steps, name in (
        ("If it can wait", 48, "settings_to_wait"),
        ("If not", 1, "settings_now_or_never"),
    ):
        page.span(
            page.row(label),
            2,
            4,
            Calc(thesis.settings_with(f"steps={steps}"), GENERAL, name, "note"),
        )
    status.workbook_checks(page, texts)
    summary.span(summary.next_row, 1, 2, Fixed("Check against the thesis", GENERAL, "label"))
    summary.put(summary.next_row, 3, status.overall_verdict(verdicts))
    summary.colour_verdicts(summary.next_row, 3)
    summary.skip()
