"""Numbers as people type them. Text with one reading is read; text with two is refused."""

import math
import re
import unicodedata
from collections.abc import Iterable

from waitvalue.cells.values import Cell, shown
from waitvalue.errors import InputError, out_of_range

_MONEY = r"(?:€|\$|£|euros?|eur)"
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})
_TYPED = re.compile(
    rf"(?P<before>[-+])? ?(?:{_MONEY} ?(?P<within>[-+])? ?)?"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?:(?<=[0-9])(?P<whole>[.,]-+))?"
    rf"(?P<exponent>e[-+]?[0-9]{{1,4}})?(?P<after>-)? ?(?:(?P<percent>%)|{_MONEY})?"
)
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
_TWO_READINGS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def number(cell: Cell, place: str, decimal: str | None = None) -> float:
    """A required number. A blank is an error, never 0."""
    value = cell if isinstance(cell, float) else None
    if isinstance(cell, str):
        value = typed_number(cell, place, decimal)
    if cell is None:
        raise InputError(f"{place} is blank. Enter a number, or 0 if you mean none.")
    if value is None:
        raise InputError(
            f"{place} is {shown(cell)}, which is not a number. Enter just the number, "
            "without words or units."
        )
    if not math.isfinite(value):
        raise out_of_range(f"{place} is {shown(cell)}. Enter a finite number.")
    return value


def whole_number(cell: Cell, place: str) -> int:
    """A count. Nobody writes 100 as 100,000, so here such text has only one reading."""
    if isinstance(cell, str) and _TWO_READINGS.fullmatch(cell):
        cell = re.sub("[.,]", "", cell)
    value = number(cell, place)
    if abs(value - round(value)) > 1e-9:
        raise out_of_range(f"{place} is {shown(cell)}. Enter a whole number.")
    return round(value)


def looks_numeric(cell: Cell) -> bool:
    """Whether a cell is meant as a number, even if it cannot be read as one."""
    if isinstance(cell, str):
        return bool(re.fullmatch(r"(?i)(eur)?\W*[0-9][0-9\W]*(eur|euro|e[-+]?[0-9]+)?", cell[:100]))
    return isinstance(cell, float)


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The mark used throughout a series, if some of its values can only be read with it."""
    telling = re.compile(r"-?[0-9]*([.,])[0-9]+")
    marks = {
        found[1]
        for cell in cells
        if isinstance(cell, str) and (found := telling.fullmatch(cell))
        if not _TWO_READINGS.fullmatch(cell.lstrip("-"))
    }
    return marks.pop() if len(marks) == 1 else None


def typed_number(typed: str, place: str, decimal: str | None = None) -> float | None:
    """The number in `typed`, or None if it holds none.

    `decimal` is the decimal mark, where that is known from other numbers nearby.
    """
    if _PLAIN.fullmatch(typed) and (decimal == "." or not _TWO_READINGS.search(typed)):
        return float(typed)
    if len(typed) > 100 or any(unicodedata.category(char) == "No" for char in typed):
        return None  # Normalising would turn 10² into 102.
    plain = " ".join(unicodedata.normalize("NFKC", typed).translate(_SIGNS).casefold().split())
    if bracketed := re.fullmatch(rf"({_MONEY} ?)?\((.*)\)", plain):
        plain = f"-{bracketed[1] or ''}{bracketed[2]}"
    parts = _TYPED.fullmatch(plain)
    if not parts:
        return None
    signs = [sign for sign in parts.group("before", "within", "after") if sign]
    digits = parts["digits"]
    if parts["whole"] or (parts["after"] and digits[-1] in ".,"):  # 11.400,- is a whole amount
        if not parts["whole"]:
            signs.pop()
        digits += (parts["whole"] or "")[:1] + "0"
    if _TWO_READINGS.fullmatch(digits) and not (parts["percent"] or parts["exponent"]):
        if decimal is None:
            left, right = re.split("[.,]", digits)
            unmistakable = f"{left}.{right.rstrip('0')}" if right[-1] == "0" else f"{left}.{right}0"
            raise InputError(
                f"{place} is the text {shown(typed)}, which can mean {left}{right} or "
                f"{float(f'{left}.{right}'):g}. Enter it as a number, or type {left}{right} or "
                f"{unmistakable.rstrip('.')}."
            )
        digits = digits if decimal in digits else digits + decimal
    magnitude = _without_grouping(digits)
    if magnitude is None or len(signs) > 1:
        return None
    exponent = int((parts["exponent"] or "e0")[1:]) - (2 if parts["percent"] else 0)
    return float(f"{''.join(signs)}{magnitude}e{exponent}")


def _without_grouping(digits: str) -> str | None:
    if re.fullmatch(r"[0-9]+[.,]?[0-9]*|[.,][0-9]+", digits):
        return digits.replace(",", ".")
    grouped = re.fullmatch(
        r"([1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]*))?", digits
    )
    return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}" if grouped else None
