"""What travels between Waitvalue.bas and the worker, as LibreOffice's data streams write it.

A request is the function's name and the number of arguments, then for each its width and its
filled cells, ended by -1. A cell starts with twice the blanks before it, plus 1 if it is text.
A reply is its size, height and width, then each cell after a flag that says whether it is text.
"""

import struct
from typing import Any, BinaryIO

from waitvalue.cells.results import Result
from waitvalue.errors import InputError

_CALC_ERRORS = {"#NUM!": 503, "#VALUE!": 519}
_LONG_TEXT = 0xFFFF


def read_request(pipe: BinaryIO) -> tuple[str, list[Any]]:
    """Raises EOFError once Calc has closed the pipe."""
    name = _read_text(pipe)
    return name, [_read_range(pipe) for _ in range(_read(pipe, ">i"))]


def reply(result: Result | InputError) -> bytes:
    if isinstance(result, InputError):
        # Basic cannot return an error value, but Calc keeps one as a NaN that holds its number.
        number = _CALC_ERRORS.get(result.code, _CALC_ERRORS["#VALUE!"])
        body = struct.pack(">ii?Q", 1, 1, False, 0x7FF8 << 48 | number)
    else:
        rows = result if isinstance(result, list) else [[result]]
        cells = (_cell(value) for row in rows for value in row)
        body = struct.pack(">ii", len(rows), len(rows[0])) + b"".join(cells)
    return struct.pack(">i", len(body)) + body


def _cell(value: float | str) -> bytes:
    if not isinstance(value, str):
        return struct.pack(">?d", False, value)
    # Each UTF-16 unit is encoded on its own, as in Java.
    units = memoryview(value[:20_000].encode("utf-16-le", "surrogatepass")).cast("H")
    encoded = "".join(map(chr, units[:20_000])).encode("utf-8", "surrogatepass")
    return struct.pack(">?H", True, len(encoded)) + encoded


def _read_range(pipe: BinaryIO) -> list[list[Any]]:
    width = _read(pipe, ">i")
    cells: list[Any] = []
    while (lead := _read(pipe, ">i")) >= 0:
        blanks, is_text = divmod(lead, 2)
        cells += [None] * blanks
        cells.append(_read_text(pipe) if is_text else _read(pipe, ">d"))
    cells += [None] * (-len(cells) % width)
    return [cells[start : start + width] for start in range(0, len(cells), width)] or [[None]]


def _read_text(pipe: BinaryIO) -> str:
    size = _read(pipe, ">H")
    encoded = _read(pipe, f"{_read(pipe, '>i') if size == _LONG_TEXT else size}s")
    units: str = encoded.replace(b"\xc0\x80", b"\0").decode("utf-8", "surrogatepass")
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def _read(pipe: BinaryIO, layout: str) -> Any:
    size = struct.calcsize(layout)
    if len(content := pipe.read(size)) < size:
        raise EOFError
    return struct.unpack(layout, content)[0]
