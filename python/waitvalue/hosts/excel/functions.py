"""The worksheet functions as xlwings' CallUDF finds them: by name, in this module."""

from collections.abc import Callable
from typing import Any

from xlwings.udfs import xlarg

from waitvalue.cells.results import Result
from waitvalue.cells.values import CellError
from waitvalue.errors import InputError
from waitvalue.hosts.calls import call_function
from waitvalue.udfs import FUNCTIONS

_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
    "#SPILL!": 2045,
    "#CALC!": 2050,
}
_CODES = {number: code for code, number in _NUMBERS.items()}
# An error value arrives as this integer plus its number. A cell's own numbers arrive as floats.
_ERROR_BASE = 0x800A0000 - 2**32


def _from_excel(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return [_from_excel(item) for item in value]
    if type(value) is int and 2000 <= value - _ERROR_BASE < 2100:
        return CellError(_CODES.get(value - _ERROR_BASE, "#N/A"))
    return value


def _registered(name: str) -> Callable[..., Result]:
    # xlwings takes annotations for converters, so this function has none.
    def function(*cells):  # type: ignore[no-untyped-def]
        result = call_function(name, _from_excel(cells))
        if isinstance(result, InputError):  # Bridge.bas turns this into an error value.
            return f"\x01{_NUMBERS.get(result.code, 2015)}\x01{result}"
        return result

    function.__name__ = name
    # Any other converter turns error cells into blanks, and a column into a row.
    return xlarg("cells", "raw")(function)


globals().update({name: _registered(name) for name in FUNCTIONS})
