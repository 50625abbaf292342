"""Typed results to cell values."""

import math
from numbers import Real
from typing import Any

from waitvalue.errors import out_of_range

Shown = float | str
Result = Shown | list[list[Shown]]
NEVER = "never"


def scalar_cell(value: Any, name: str) -> Shown:
    """A cell cannot hold infinity, so a threshold or a time that is never reached says so."""
    if isinstance(value, str):
        return value
    if math.isnan(value):
        raise out_of_range(f"{name} is not defined for these inputs. Check them for extremes.")
    return NEVER if math.isinf(value) else float(value) + 0.0


def table_cells(table: Any, with_headers: bool) -> list[list[Shown]]:
    """A table as rows. Gaps become empty text, as hosts show a blank result as 0."""
    if isinstance(table, list):
        return [list(row) for row in table]
    if with_headers:
        table = table.reset_index()
    rows = [
        ["" if isinstance(v, Real) and math.isnan(v) else scalar_cell(v, "") for v in row]
        for row in table.to_numpy().tolist()
    ]
    return [[scalar_cell(header, "") for header in table.columns], *rows] if with_headers else rows


def padded(rows: list[list[Shown]], height: int) -> list[list[Shown]]:
    return rows + [[""] * len(rows[0]) for _ in range(height - len(rows))]
