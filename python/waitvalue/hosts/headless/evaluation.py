"""Evaluating a workbook's formulas with formualizer."""

import math
from functools import partial
from typing import Any

import formualizer

from waitvalue.cells.values import CellError
from waitvalue.errors import InputError
from waitvalue.hosts.calls import call_function
from waitvalue.hosts.headless.package import damaged
from waitvalue.hosts.headless.rewriting import FIT, ONE_VALUE, Rewriter, Unsupported
from waitvalue.hosts.headless.sheet import Address, Area, Formula, Value
from waitvalue.hosts.headless.workbook import Workbook
from waitvalue.udfs import FUNCTIONS

_CODES = {
    "Null": "#NULL!",
    "Div": "#DIV/0!",
    "Value": "#VALUE!",
    "Ref": "#REF!",
    "Name": "#NAME?",
    "Num": "#NUM!",
    "Na": "#N/A",
    "Spill": "#SPILL!",
    "Calc": "#CALC!",
}
_KINDS = {code: kind for kind, code in _CODES.items()}
_NOT_AVAILABLE = {"type": "Error", "kind": "Na"}


class Evaluation:
    """The values of all cells of `scratch`, a copy whose formulas are rewritten in the process.

    `failures` gives the cause for each cell that failed. A cell that cannot be evaluated, and
    all that depends on it, is #N/A even behind an IFERROR: what Excel would show is unknown.
    """

    def __init__(self, scratch: Workbook) -> None:
        self.failures: dict[Address, str] = {}
        self.unknown: set[Address] = set()
        self._formulas = {formula.address: formula for formula in scratch.formulas}
        self._rewriter = Rewriter(scratch, FUNCTIONS)
        self._refusals: dict[int, str] = {}
        self._unsupported: dict[Address, str] = {}
        for formula in scratch.formulas:
            self._prepare(scratch, formula)
        content = scratch.to_bytes()
        try:
            self._engine = self._load(content)
            self._engine.evaluate_all()
        except Exception as error:  # The engine's refusals share no base class.
            raise damaged(scratch.package.name, f"the formula engine says: {error}") from None
        self._collect_failures()

    @property
    def callers(self) -> set[Address]:
        """The cells that call a waitvalue function."""
        return self._rewriter.callers

    def value(self, address: Address) -> Value:
        if address in self.unknown:
            return CellError("#N/A")
        value = _from_engine(self._engine.get_value(*address))
        return (
            CellError("#NUM!") if isinstance(value, float) and not math.isfinite(value) else value
        )

    def area(self, formula: Formula) -> Area:
        """The cells that a formula fills now."""
        address = formula.address
        if formula.kind == "plain" and address not in self.callers:
            return formula.area
        if formula.kind in ("array", "data_table") or address in self.unknown:
            return formula.area
        spill = self._engine.inspect_cell(address.quoted).cell.spill
        if spill is None or spill.extent is None:
            return Area(address)
        return Area.parse(address.sheet, spill.extent.rpartition("!")[2])

    def _prepare(self, scratch: Workbook, formula: Formula) -> None:
        sheet = scratch.sheets[formula.address.sheet]
        for address in formula.area.cells():  # Saved results would block the formula's own spill.
            sheet.write_formula(address, None)
            sheet.write_value(address, None)
        try:
            text = self._rewriter.rewrite(formula)
        except Unsupported as reason:
            self._unsupported[formula.address], text = str(reason), "NA()"
        sheet.write_formula(formula.address, text)

    def _load(self, content: bytes) -> formualizer.Workbook:
        settings = formualizer.EvaluationConfig()
        settings.enable_parallel = False  # Two cells must not simulate the same case at once.
        settings.cycle_policy = "error"
        config = formualizer.WorkbookConfig(eval_config=settings)
        engine = formualizer.Workbook.from_bytes(content, config=config)
        engine.set_temporal_egress("serial")
        for name in FUNCTIONS:
            engine.register_function(name, partial(self._call, name))
        engine.register_function(ONE_VALUE, self._one_value)
        engine.register_function(FIT, _fit)
        return engine

    def _call(self, name: str, site: float, *cells: Any) -> Any:
        result = call_function(name, _from_engine(list(cells)))
        self._refusals.pop(int(site), None)
        if isinstance(result, InputError):
            self._refusals[int(site)] = f"{name}: {result}"
            return {"type": "Error", "kind": _KINDS.get(result.code, "Value")}
        return result

    def _one_value(self, site: float, function: str, value: Any) -> Any:
        if not isinstance(value, list):
            return value
        if len(value) == 1 and len(value[0]) == 1:
            return value[0][0]
        reason = f"it applies {function} to each cell of a range"
        self._unsupported[self._rewriter.sites[int(site)]] = reason
        return _NOT_AVAILABLE

    def _collect_failures(self) -> None:
        for site, message in self._refusals.items():
            if site not in self._rewriter.probes:
                self.failures.setdefault(self._rewriter.sites[site], message)
        for address in self._formulas:
            value = self._engine.get_value(*address)
            kind = value.get("kind") if isinstance(value, dict) else None
            if kind == "Spill":
                self.failures[address] = "A table has no room to spill. Clear the cells in its way."
            elif kind == "Circ":
                self._unsupported[address] = "it is part of a circular reference, or reads one"
            elif kind and kind not in _CODES:
                self._unsupported.setdefault(address, "the formula engine does not support it")
        for address, reason in self._unsupported.items():
            self.failures[address] = (
                f"This formula cannot be evaluated: {reason}. Change it, or recalculate the "
                "workbook in a spreadsheet program."
            )
        pending = list(self._unsupported)
        while pending:
            address = pending.pop()
            if address not in self.unknown:
                self.unknown.add(address)
                pending += self._readers(address)

    def _readers(self, address: Address) -> list[Address]:
        most = len(self._formulas) + 1
        report = self._engine.dependents(address.quoted, max_results=most, max_work=10**9)
        readers = []
        for reader in report.dependents:
            sheet, _, cell = reader.cell.rpartition("!")
            sheet = sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet
            readers.append(Area.parse(sheet, cell).corner)
        if formula := self._formulas.get(address):
            readers += formula.area.cells()
        return readers


def _from_engine(value: Any) -> Any:
    if isinstance(value, list):
        return [_from_engine(item) for item in value]
    if isinstance(value, dict):
        return CellError(_CODES.get(value.get("kind", ""), "#N/A"))
    return float(value) if type(value) is int else value


def _fit(height: float, width: float, value: Any) -> Any:
    """Fill a fixed array formula's cells as Excel does: repeat, cut off, or pad with #N/A."""
    rows = value if isinstance(value, list) else [[value]]

    def cell(row: int, column: int) -> Any:
        row, column = row if len(rows) > 1 else 0, column if len(rows[0]) > 1 else 0
        found = rows[row][column] if row < len(rows) and column < len(rows[0]) else _NOT_AVAILABLE
        return 0.0 if found is None else found

    fitted = [[cell(row, column) for column in range(int(width))] for row in range(int(height))]
    return fitted if height * width > 1 else fitted[0][0]
