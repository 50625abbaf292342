"""The options to defer, abandon, expand and contract."""

from waitvalue.templates.kit.cells import (
    AMOUNT,
    EURO,
    ONE_DECIMAL,
    RATE,
    SHARE,
    TWO_DECIMALS,
    Calc,
    Input,
    Number,
)
from waitvalue.templates.kit.page import Page


def write_textbook(page: Page) -> None:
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
