from typing import Any

from waitvalue.cells.numbers import number
from waitvalue.cells.results import Shown
from waitvalue.cells.values import Cell, Grid
from waitvalue.errors import InputError
from waitvalue.udfs.declaration import (
    OUTPUT,
    SETTINGS,
    Argument,
    Example,
    Output,
    worksheet_function,
)


class Reading:
    def __init__(self, cells: Grid) -> None:
        if not cells:
            raise InputError(
                "cells is blank. Select the cells to read, with their header if empty."
            )
        self.numbers = [[_read(cell) for cell in row] for row in cells]
        self.unreadable = sum(isinstance(v, str) and v != "" for row in self.numbers for v in row)


@worksheet_function(
    arguments=[
        Argument("cells", "A cell or a range with numbers, typed or pasted.", None),
        OUTPUT,
        SETTINGS,
    ],
    outputs=[
        Output(
            "numbers", "Each cell's number; empty text for a blank; else what is wrong.", "matrix"
        ),
        Output("unreadable", "How many cells could not be read."),
    ],
    example=Example('=READ_NUMBERS("€ 11.400,00")', 11400, 1e-9, "in any language setting"),
)
def READ_NUMBERS(cells: Grid, settings: dict[str, Any]) -> Reading:
    """Reads numbers that were pasted as text, as the other functions do, for native formulas."""
    return Reading(cells)


def _read(cell: Cell) -> Shown:
    try:
        return "" if cell is None else number(cell, "The cell")
    except InputError as error:
        return str(error)
