"""What a cell can hold, and the forms in which hosts hand cells over."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Any

from waitvalue import limits
from waitvalue.errors import InputError, out_of_range, suggest


@dataclass(frozen=True)
class CellError:
    """An error value in a cell, such as `CellError("#N/A")`."""

    code: str


Cell = float | str | date | None
Grid = tuple[tuple[Cell, ...], ...]
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad"))


def grid(value: Any, place: str) -> Grid:
    """Equally long rows of clean cells, without the blank rows that end a whole-column range."""
    if hasattr(value, "columns") and hasattr(value, "to_numpy"):  # a pandas table
        value = [list(value.columns), *value.astype(object).where(value.notna(), None).to_numpy()]
    if not _is_sequence(value):
        only = _clean(value, place)
        return () if only is None else ((only,),)
    rows = list(value) if any(map(_is_sequence, value)) else [value]
    while rows and _is_sequence(rows[-1]) and all(cell is None for cell in rows[-1]):
        rows.pop()
    rows = [row if _is_sequence(row) else [row] for row in rows]
    width = max(map(len, rows), default=0)
    if len(rows) * width > limits.RANGE_CELLS:
        raise out_of_range(
            f"{place} has {len(rows) * width:,} cells, more than the limit of "
            f"{limits.RANGE_CELLS:,}. Select only the table."
        )
    cleaned = [
        tuple(
            cell if type(cell) is float else _clean(cell, f"{place}, row {r}, column {c}")
            for c, cell in enumerate(row, 1)
        )
        + (None,) * (width - len(row))
        for r, row in enumerate(rows, 1)
    ]
    while cleaned and is_blank(cleaned[-1]):
        cleaned.pop()
    return tuple(cleaned)


def single(value: Any, place: str) -> Cell:
    """The content of one cell, which some hosts wrap as a range."""
    if not _is_sequence(value):
        return _clean(value, place)
    rows = grid(value, place)
    if len(rows) > 1 or (rows and len(rows[0]) > 1):
        raise InputError(
            f"{place} is a range of {len(rows)} by {len(rows[0])} cells. Refer to a single cell."
        )
    return rows[0][0] if rows else None


def is_blank(row: Iterable[Cell]) -> bool:
    return all(cell is None for cell in row)


def is_skipped(value: Any, place: str) -> bool:
    """Whether an optional argument was left out. Some hosts pass a skipped argument as 0."""
    if _is_sequence(value):
        return grid(value, place) in ((), ((0.0,),))
    return _clean(value, place) in (None, 0.0)


def shown(cell: Cell) -> str:
    """A cell as a message quotes it."""
    if cell is None:
        return "blank"
    if isinstance(cell, str):
        return f"'{cell if len(cell) <= 60 else cell[:57] + '...'}'"
    return f"{cell:.10g}" if isinstance(cell, float) else f"the date {cell:%Y-%m-%d}"


def text(cell: Cell) -> str:
    return "" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def label(cell: Cell) -> str:
    """The form in which names are compared: no case, and `_` for spaces and hyphens."""
    return _label(text(cell)[:500])


def choice(cell: Cell, place: str, choices: Collection[str]) -> str:
    if (word := label(cell)) in choices:
        return word
    raise InputError(f"{place} is {shown(cell)}, which is not known. {suggest(word, choices)}")


@lru_cache(maxsize=4096)
def _label(words: str) -> str:
    folded = unicodedata.normalize("NFKC", words).casefold().strip().removesuffix(":").strip()
    return re.sub(r"[\s_\-\u2010-\u2015]+", "_", folded)


def _is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def _clean(value: Any, place: str) -> Cell:
    if value is None or type(value) is float:
        return value
    if isinstance(value, str):
        return value.translate(_INVISIBLE).strip() or None
    if isinstance(value, bool) or type(value).__name__ == "bool":
        return str(value).upper()  # As text, so that it is never taken for 0 or 1.
    if isinstance(value, Real | Decimal):
        try:
            return float(value)
        except (OverflowError, ValueError):
            raise out_of_range(f"{place} is beyond any usable number. Check the cell.") from None
    if isinstance(value, date):
        return value
    if isinstance(value, time | timedelta):
        return str(value)
    if isinstance(value, CellError):
        raise InputError(f"{place} holds the error {value.code}. Mend that cell first.", value.code)
    raise InputError(f"{place} is a {type(value).__name__}. Give a number, text or rows of them.")
