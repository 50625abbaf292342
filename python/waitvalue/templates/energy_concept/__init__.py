"""energy_concept.xlsx: a future-prepared against an energy-efficient dwelling (van Cann, 2011)."""

from waitvalue.templates import thesis
from waitvalue.templates.energy_concept import balance, checks, costs, inputs, prices, sensitivity
from waitvalue.templates.kit import status
from waitvalue.templates.kit.book import Book
from waitvalue.templates.kit.cells import GENERAL, TWO_DECIMALS, Calc, euros
from waitvalue.templates.kit.charts import draw
from waitvalue.templates.kit.page import Page
from waitvalue.templates.thesis import DATED, MEASURES, TITLES, named_inputs, option_call


def write(book: Book) -> None:
    summary = book.page("Summary", "results", [48, 17, 17, 17])
    inputs.write(book.page("Inputs", "inputs", [38, 16, 16, 17, 17]))
    balance.write(book.page("Energy", "workings", [36] + [11] * 8))
    costs.write(book.page("Costs", "workings", [42, 16, 16, 17, 16]))
    sensitivity.write(book.page("Sensitivity", "results", [38, 16, 16, 16]))
    prices.write(book.page("Prices", "workings", [36, 14, 14, 14, 14]))
    _summary(summary)
    checks.write(book.page("Checks", "results", [58, 12, 12, 12, 12]), summary)


def _summary(page: Page) -> None:
    page.title(
        "Build the measures in, or prepare and wait?",
        f"One dwelling, after van Cann (2011). {DATED}",
    )
    sentence = (
        f'IF(advantage>0,"Prepare the dwelling and wait: that is worth "&{euros("advantage")}'
        '&" more than building the measures in.",IF(advantage=0,"Both concepts are worth '
        'the same.",'
        f'"Build the measures in: that is worth "&{euros("-advantage")}&" more than waiting."))'
    )
    status.answer(page, sentence)
    _concepts(page)
    page.heading("Each measure")
    header = page.header("", *TITLES)
    rows = {}
    for label, output, number_format in (
        ("Decision", "decision", GENERAL),
        ("Net present value of investing today (€)", "npv", "#,##0"),
        ("Value of waiting (€)", "waiting_value", "#,##0"),
        ("Option value (€)", "option_value", "#,##0"),
        *thesis.TIMING_ROWS,
    ):
        calls = {m.key: option_call(named_inputs(m.key), output) for m in MEASURES}
        rows[output] = page.row(
            label, *(Calc(call, number_format, f"{output}_{key}") for key, call in calls.items())
        )
    page.colour_verdicts(rows["decision"], 2, 1, len(MEASURES))
    draw(page, thesis.option_chart(page, header, rows["npv"]), rows=13)
    page.heading("If the norm tightens")
    met = (
        '"For an EPC of "&FIXED(target_epc,2)&", take: "&norm_measures&". That gives up "&'
        f'{euros("norm_subsidy")}&" of waiting value, which a subsidy would have to make good."'
    )
    text = (
        'IF(epc_reached=0,"Even all three measures do not reach the target EPC.",'
        f'IF(norm_measures="None","The dwelling meets the target EPC as it is.",{met}))'
    )
    page.paragraph(Calc(text, GENERAL, "norm_answer", "wrapped"), lines=2)


def _concepts(page: Page) -> None:
    def total(term: str) -> str:
        return "+".join(term.format(key=measure.key) for measure in MEASURES)

    page.header("Per dwelling (Table 6)", "Future-prepared", "Energy-efficient", "Difference")

    def line(label: str, name: str, prepared: str, efficient: str) -> int:
        both = Calc(prepared, name=f"{name}_prepared"), Calc(efficient, name=f"{name}_efficient")
        return page.row(label, *both, Calc(f"{name}_prepared-{name}_efficient"))

    page.row("EPC", *(Calc(f, TWO_DECIMALS) for f in ("epc", "epc_efficient", "epc-epc_efficient")))
    built = total('(build_{key}="yes")*investment_{key}')
    unconnected = '(build_heat_pump="yes")*gas_connection'
    first = line(
        "Investment (€)",
        "investment",
        "-initial_investment",
        f"-initial_investment-({built})+{unconnected}",
    )
    # What a built-in measure brings in, resale value included, is its NPV before its investment.
    returns = total('(build_{key}="yes")*(npv_{key}+investment_{key})')
    line(
        "Running costs until the horizon (€)",
        "running",
        "-running_costs",
        f"-running_costs+{returns}",
    )
    options = total("option_value_{key}"), total('(build_{key}="no")*option_value_{key}')
    last = line("Options on measures not yet taken (€)", "options", *options)
    sums = [f"SUM({page.cell(first, c)}:{page.cell(last, c)})" for c in (2, 3)]
    page.total(
        "Expected total cost of ownership (€)",
        Calc(sums[0], name="expected_tco"),
        Calc(sums[1], name="expected_tco_efficient"),
        Calc("expected_tco-expected_tco_efficient", name="advantage"),
    )
