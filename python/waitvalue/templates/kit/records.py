"""A table of numbered rows that all have the same formulas."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from waitvalue.templates.kit.cells import EURO, GENERAL, WHOLE, Calc, Fixed
from waitvalue.templates.kit.page import Page


class Column(NamedTuple):
    """In `formula`, {n} is the row's number, {key} the cell of that column in the same row, and
    {key_above} the cells above it."""

    key: str
    header: str
    formula: str
    number_format: str = EURO


def write_records(page: Page, prefix: str, count: int, columns: Sequence[Column]) -> int:
    """Each column gets the defined name prefix_key. Returns the first row below the header."""
    texts = [0, *(n for n, column in enumerate(columns, 1) if column.number_format == GENERAL)]
    header = page.header("No.", *(column.header for column in columns), left=texts, lines=2)
    keys = ["n", *(column.key for column in columns)]
    for number in range(1, count + 1):
        row, cells = page.next_row, {}
        for position, key in enumerate(keys, 1):
            cells[key] = page.cell(row, position)
            cells[f"{key}_above"] = (
                f"{page.cell(header, position, 'row')}:{page.cell(row - 1, position)}"
            )
        formulas = (
            Calc(
                _filled(c.formula, cells), c.number_format, style="label" if n in texts else "value"
            )
            for n, c in enumerate(columns, 1)
        )
        page.row(Fixed(number, WHOLE, "note"), *formulas)
    for position, column in enumerate(columns, 2):
        page.name(f"{prefix}_{column.key}", header + 1, position, count)
    return header + 1


def _filled(formula: str, cells: dict[str, str]) -> str:
    """str.format would trip over the braces of an array constant."""
    return re.sub(r"\{([a-z][a-z_0-9]*)\}", lambda found: cells[found[1]], formula)
