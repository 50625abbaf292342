"""Years and dates as people enter them."""

import re
from datetime import date, datetime, timedelta

from waitvalue.cells.values import Cell

_SERIAL_ZERO = datetime(1899, 12, 30)
# A number in this range is a spreadsheet date between 1927 and 2173, not a year.
_SERIAL_DATES = (10_000, 100_000)


def from_serial(cell: Cell) -> Cell:
    """A date for a number that can only be one; hosts pass dates as plain numbers."""
    if isinstance(cell, float) and _SERIAL_DATES[0] <= cell < _SERIAL_DATES[1]:
        return _SERIAL_ZERO + timedelta(seconds=round(cell * 86400))
    return cell


def year(cell: Cell) -> int | None:
    """The year that a cell names as a number, a date or text. None if it names none."""
    cell = from_serial(cell)
    if isinstance(cell, date):
        return cell.year
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and 0 <= cell < _SERIAL_DATES[0] else None
    if cell is None:
        return None
    day_and_month = r"[0-9]{1,2}[-./ ]+(?:[0-9]{1,2}|[^\W\d]+)"
    clock = r"(?:[ T][0-9:.]+Z?)?"
    for spelling in (
        r"([0-9]{1,4})(?:[.,]0{1,2})?",
        rf"([0-9]{{4}})[-./][0-9]{{1,2}}[-./][0-9]{{1,2}}{clock}",
        rf"(?:{day_and_month}|[^\W\d]+ [0-9]{{1,2}},?)[-./ ]+([0-9]{{4}}){clock}",
    ):
        if match := re.fullmatch(spelling, cell):
            return int(match[1])
    return None
