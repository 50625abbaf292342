"""waitvalue calc"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from waitvalue.cells.numbers import number, typed_number
from waitvalue.cells.values import CellError
from waitvalue.errors import InputError
from waitvalue.files import is_open_elsewhere, read_file, write_atomically
from waitvalue.progress import listening

if TYPE_CHECKING:
    from waitvalue.hosts.headless.calculation import Calculation
    from waitvalue.hosts.headless.sheet import Value

_LISTED_CELLS = 6
_LISTED_CAUSES = 30


def calc(
    book: Annotated[Path, typer.Argument(help="An .xlsx or .xlsm file. It is not changed.")],
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Set a defined name or Sheet!A1 first."),
    ] = None,
    wanted: Annotated[
        list[str] | None,
        typer.Option("--get", metavar="NAME", help="Print this name or address, a value a line."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="Write the recalculated workbook here.")
    ] = None,
    values: Annotated[
        bool, typer.Option("--values", help="Write a copy that needs no add-in.")
    ] = False,
) -> None:
    """Recalculate a workbook with no spreadsheet program."""
    from waitvalue.hosts.headless.calculation import Calculation

    content = read_file(book)
    if values and out is None:
        out = book.with_stem(f"{book.stem}-values")
        if out.exists():
            raise InputError(f"{out} exists. Name the copy with -o, also to replace that one.")
    if out and out.suffix.casefold() != book.suffix.casefold():
        raise InputError(f"{out} must end in {book.suffix} like the input, or Excel won't open it.")
    if values and out and out.exists() and out.samefile(book):
        raise InputError(f"--values would remove formulas from {book}. Give -o another name.")
    if is_open_elsewhere(book):
        _warn(f"{book} is open elsewhere and locked. Changes not yet saved there are not seen.")
    inputs = dict(map(_assignment, assignments or []))
    with _progress_bar():
        calculation = Calculation(content, book.name, inputs)
    asked = [(name, calculation.rows(name)) for name in wanted or []]
    cells = [(name, value) for name, rows in asked for row in rows for value in row]
    if out:
        write_atomically(out, calculation.to_bytes(values))
        _warn(f"Wrote {out}")
    for _, value in cells:
        print(printed(value))
    if not wanted:
        _print_results(calculation)
    failed = report_failures(calculation)
    for name in dict.fromkeys(name for name, value in cells if isinstance(value, CellError)):
        _warn(f"{name} is an error value.")
        failed = True
    if failed:
        raise typer.Exit(1)


def report_failures(calculation: Calculation) -> bool:
    """Print each cause with its cells. Returns whether there were any."""
    # A function that was handed an error only repeats a cause that lies elsewhere.
    failures = sorted(calculation.failures.items(), key=lambda item: "holds the error" in item[0])
    if problem := calculation.input_problem:
        _warn(problem)
    for cause, cells in failures[:_LISTED_CAUSES]:
        more = f" and {len(cells) - _LISTED_CELLS} more" if len(cells) > _LISTED_CELLS else ""
        _warn(f"{', '.join(map(str, cells[:_LISTED_CELLS]))}{more}: {cause}")
    if len(failures) > _LISTED_CAUSES:
        _warn(f"And {len(failures) - _LISTED_CAUSES} more causes.")
    return bool(failures or problem)


def printed(value: Value) -> str:
    if isinstance(value, CellError):
        return value.code
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.15g}"
    return " ".join((value or "").splitlines())


@contextmanager
def _progress_bar() -> Iterator[None]:
    """For long solves. Where no terminal could redraw a bar, it stays silent."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Calculating", total=None)
        with listening(
            lambda doing, done: bar.update(task, description=doing, completed=done, total=1)
        ):
            yield


def _assignment(typed: str) -> tuple[str, Value]:
    """What reads as a number is one; all else is text, also if it starts with an equals sign."""
    parts = re.fullmatch(r"((?:'(?:[^']|'')*')?[^=]+)=(.*)", typed, re.DOTALL)
    if not parts:
        raise InputError(f"--set {typed} has no value. Write NAME=VALUE, such as horizon=36.")
    name, value = parts.groups()
    if value.startswith("'"):
        return name, value[1:]
    if typed_number(value, f"--set {name}") is not None:
        return name, number(value, f"--set {name}")
    return name, {"TRUE": True, "FALSE": False}.get(value, value or None)


def _print_results(calculation: Calculation) -> None:
    results = calculation.named_results()
    if answer := results.get("answer"):
        print(printed(answer))
        return
    print(f"Recalculated {len(calculation.workbook.formulas):,} formulas.")
    for name, value in results.items():
        print(f"{name} = {printed(value)}")


def _warn(message: str) -> None:
    print(message, file=sys.stderr)
