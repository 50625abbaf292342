from __future__ import annotations

from typing import TYPE_CHECKING, Any

from waitvalue.cells.numbers import number
from waitvalue.cells.values import Grid, label, shown, text
from waitvalue.errors import InputError
from waitvalue.udfs.declaration import (
    OUTPUT,
    SETTINGS,
    Argument,
    Example,
    Output,
    Setting,
    one_of,
    worksheet_function,
)
from waitvalue.udfs.lsmc_rov import (
    CORRELATION,
    DEFERRAL_SETTINGS,
    EXAMPLE_CASE,
    PROJECT_ARGUMENTS,
    read_case,
)
from waitvalue.valuation import what_if
from waitvalue.valuation.deferral import Deferral

if TYPE_CHECKING:
    import pandas as pd

_AXIS = (
    "An input's name, then its values, in a row or a column. Names: discount_rate, max_wait, "
    "lifetime, a line's item, or 'volatility x', 'level x' (a factor) or 'trend x' (extra growth) "
    "for a driver x."
)
_BASE = Output("base", "The result with nothing changed.")


def _result_setting(choices: tuple[str, ...]) -> Setting:
    others = ", ".join(f"`{choice}`" for choice in choices[1:])
    return Setting("result", choices[0], f"What to show; or {others}.", one_of(choices))


class Variation:
    def __init__(self, case: Deferral, result: str, table: pd.DataFrame) -> None:
        self.base, self.table, self.values = getattr(case, result), table, table
        self.nbytes = 16 * table.size


@worksheet_function(
    arguments=[*PROJECT_ARGUMENTS, OUTPUT, SETTINGS, CORRELATION],
    outputs=[
        Output("table", "Each input, and the change as it moves down and up.", "table"),
        _BASE,
    ],
    settings=[
        _result_setting(what_if.RESULTS[:3]),
        Setting("change", "20%", "How far amounts, levels, volatilities and years move."),
        Setting("rate_change", "1%", "How far the discount rate and the trends move."),
        *DEFERRAL_SETTINGS,
    ],
    example=Example(
        f'=LSMC_TORNADO({EXAMPLE_CASE},"base")', 328.8, 1, "exact, by backward induction"
    ),
)
def LSMC_TORNADO(settings: dict[str, Any], **arguments: Any) -> Variation:
    """Shows which inputs of LSMC_ROV matter most, as a table for a tornado chart."""
    own = {
        name: settings.pop(name) for name in ("result", "change", "rate_change") if name in settings
    }
    case = read_case(settings=settings, **arguments)
    return Variation(case, own.get("result", "enpv"), what_if.tornado(case, **own))


@worksheet_function(
    arguments=[
        *PROJECT_ARGUMENTS,
        Argument("down", _AXIS, None),
        Argument("across", "The same, for the second input.", None),
        OUTPUT,
        SETTINGS,
        CORRELATION,
    ],
    outputs=[
        Output("table", "The results, with the values along the top and the left.", "table"),
        Output("values", "The results alone.", "matrix"),
        _BASE,
    ],
    settings=[_result_setting(what_if.RESULTS), *DEFERRAL_SETTINGS],
    example=Example(
        f'=LSMC_GRID({EXAMPLE_CASE},{{"kit",1000}},{{"max_wait",0}},"values")',
        1.25,
        0.005,
        "the NPV",
    ),
)
def LSMC_GRID(down: Grid, across: Grid, settings: dict[str, Any], **arguments: Any) -> Variation:
    """Tabulates LSMC_ROV over two of its inputs, on the same random numbers."""
    result = settings.pop("result", "enpv")
    case = read_case(settings=settings, **arguments)
    names = {label(name): name for name in what_if.levers(case)}
    axes = _axis(down, "down", names), _axis(across, "across", names)
    return Variation(case, result, what_if.two_way(case, *axes, result))


def _axis(cells: Grid, place: str, names: dict[str, str]) -> tuple[str, list[float]]:
    filled = [cell for row in cells for cell in row if cell is not None]
    if len(filled) < 2 or not isinstance(filled[0], str):
        raise InputError(
            f"{place} starts with {shown(filled[0] if filled else None)} and has "
            f"{max(len(filled) - 1, 0)} values. Give an input's name, then the values to try."
        )
    values = [number(cell, f"Value {n} of {place}") for n, cell in enumerate(filled[1:], 1)]
    return names.get(label(filled[0]), text(filled[0])), values
