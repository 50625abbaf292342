"""Formulas as Excel saves them, rewritten so that formualizer gets them right or says it cannot."""

import re
from collections.abc import Collection
from functools import cache

import formualizer

from waitvalue.hosts.headless.sheet import Address, Formula
from waitvalue.hosts.headless.syntax import Atom, Call, Node, parse, walk
from waitvalue.hosts.headless.workbook import Workbook

ONE_VALUE, FIT = "WAITVALUE_ONE_VALUE", "WAITVALUE_FIT"

# Excel applies these to each cell of a range. formualizer silently takes the first cell, or fails.
_EACH_CELL = frozenset(
    """ABS ACOS ASIN ATAN ATAN2 CEILING CHAR CLEAN CODE CONCATENATE COS DATE DATEDIF DATEVALUE DAY
    DAYS DOLLAR EDATE EOMONTH ERROR.TYPE EVEN EXACT EXP FACT FIND FIXED FLOOR FV HOUR INT IPMT
    ISBLANK ISERR ISERROR ISEVEN ISLOGICAL ISNA ISNONTEXT ISNUMBER ISODD ISTEXT LEFT LEN LN LOG
    LOG10 LOWER MID MINUTE MOD MONTH MROUND NORM.DIST NORM.INV NORM.S.DIST NORM.S.INV NORMDIST
    NORMINV NORMSDIST NORMSINV NOT NPER NUMBERVALUE ODD PMT POWER PPMT PROPER PV QUOTIENT RATE
    REPLACE REPT RIGHT ROUND ROUNDDOWN ROUNDUP SEARCH SECOND SIGN SIN SQRT SUBSTITUTE TAN TEXT TIME
    TRIM TRUNC UPPER VALUE WEEKDAY WEEKNUM YEAR YEARFRAC""".split()  # noqa: SIM905
)
# The same goes for these arguments, counted from 0.
_EACH_CELL_AT: dict[str, Collection[int]] = {
    **dict.fromkeys(["MATCH", "XMATCH", "XLOOKUP", "LOOKUP", "RANK", "RANK.EQ", "CHOOSE"], (0,)),
    **dict.fromkeys(["VLOOKUP", "HLOOKUP"], (0, 2)),
    **dict.fromkeys(["COUNTIF", "SUMIF", "AVERAGEIF", "LARGE", "SMALL", "PERCENTILE"], (1,)),
    **dict.fromkeys(["SUMIFS", "AVERAGEIFS", "MAXIFS", "MINIFS"], range(2, 255, 2)),
    "COUNTIFS": range(1, 255, 2),
    "INDEX": (1, 2),
}
_PROBING = frozenset(["ERROR.TYPE", "ISERR", "ISERROR", "ISNA"])
_CHOOSING = frozenset(["", "IF", "IFERROR", "IFNA", "CHOOSE"])
_AGGREGATING = frozenset(
    """AND AVERAGE COLUMNS COUNT COUNTA COUNTBLANK COUNTIF COUNTIFS MATCH MAX MIN NA NPV OR PRODUCT
    ROWS SUM SUMIF SUMIFS SUMPRODUCT""".split()  # noqa: SIM905
)
_DEEPEST_NAMES = 20
_RELATIVE = re.compile(r"[!:]([A-Z]{1,3}\$?|\$[A-Z]{1,3})[0-9]+(:|$)")


class Unsupported(Exception):
    """Why a formula cannot be evaluated."""


class Rewriter:
    """Our functions get a hidden first argument, an index into `sites`, to trace failures by."""

    def __init__(self, workbook: Workbook, functions: Collection[str]) -> None:
        self._workbook, self._functions = workbook, functions
        self._meanings: dict[tuple[str, str], Node] = {}
        self.sites: list[Address] = []
        self.probes: set[int] = set()  # sites whose formula only asks whether they fail
        self.callers: set[Address] = set()

    def rewrite(self, formula: Formula) -> str:
        if formula.kind == "data_table":
            raise Unsupported("it is an Excel data table")
        self._address = formula.address
        try:
            nodes = self._with_names_inlined(parse(formula.text), 0)
            # A plain formula takes from a range the cell in its own row or column.
            text = self._render(nodes, intersect=formula.kind == "plain")
            formualizer.parse(f"={text}")
        except (ValueError, RecursionError, formualizer.ParserError):
            raise Unsupported("its syntax is not understood") from None
        if formula.kind == "array":
            return f"{FIT}({formula.area.height},{formula.area.width},{text})"
        spills = formula.kind == "dynamic" or formula.address in self.callers
        return text if spills or not self._may_be_many(nodes) else f"@({text})"

    def _with_names_inlined(self, nodes: list[Node], depth: int) -> list[Node]:
        """formualizer drops a name that calls our functions, and cannot trace through any."""
        if depth > _DEEPEST_NAMES:
            raise Unsupported("it uses a name that is defined in terms of itself")
        inlined: list[Node] = []
        for node in nodes:
            if isinstance(node, Call):
                node.arguments = [self._with_names_inlined(a, depth) for a in node.arguments]
            elif node.is_reference:
                key = node.text, self._address.sheet
                if key not in self._meanings:
                    self._meanings[key] = self._meaning(node, depth)
                node = self._meanings[key]
            inlined.append(node)
        return inlined

    def _render(self, nodes: list[Node], intersect: bool) -> str:
        intersect = intersect and not (len(nodes) > 1 and _combines_ranges(nodes))
        return "".join(
            self._render_call(node, intersect)
            if isinstance(node, Call)
            else ("@" if intersect and node.is_reference and _is_many(node) else "") + node.text
            for node in nodes
        )

    def _render_call(self, call: Call, intersect: bool) -> str:
        name = call.name
        if name in self._functions:
            self.callers.add(self._address)
            # A skipped argument would arrive as 0; as empty text it is a blank.
            cells = [self._render(a, False).strip() or '""' for a in call.arguments]
            return f"{name}({','.join([self._new_site(), *cells])})"
        if name == "SINGLE":
            return f"(@({self._render(call.arguments[0], False)}))"
        if name and not _is_built_in(call.written) and not self._is_own_function(call):
            raise Unsupported(f"the function {call.written} is not available here")
        rendered, sites_before = [], len(self.sites)
        for position, argument in enumerate(call.arguments):
            each_cell = name in _EACH_CELL or position in _EACH_CELL_AT.get(name, ())
            text = self._render(argument, intersect and (each_cell or name in _CHOOSING))
            if each_cell and self._may_be_many(argument):
                text = f'{ONE_VALUE}({self._new_site()},"{name}",{text})'
            rendered.append(text)
        if name in _PROBING:
            self.probes.update(range(sites_before, len(self.sites)))
        return f"{call.written}({','.join(rendered)})"

    def _may_be_many(self, nodes: list[Node]) -> bool:
        for node in nodes:
            if isinstance(node, Atom):
                if node.text in ("{", "#", ":") or (node.is_reference and _is_many(node)):
                    return True
            elif node.name in _CHOOSING:
                if any(map(self._may_be_many, node.arguments)):
                    return True
            elif node.name not in _EACH_CELL and node.name not in _AGGREGATING:
                return True
        return False

    def _meaning(self, reference: Atom, depth: int) -> Node:
        sheet, _, name = reference.text.rpartition("!")
        scope = sheet.strip("'").replace("''", "'") or self._address.sheet
        defined = None if "[" in sheet else self._workbook.defined(name, scope)
        if not defined:
            return reference
        body = self._with_names_inlined(parse(defined.definition), depth + 1)
        if any(map(_is_relative, walk(body))):
            raise Unsupported(f"the name {reference.text} has a relative reference")
        return body[0] if len(body) == 1 else Call("", [body])

    def _is_own_function(self, call: Call) -> bool:
        """A LAMBDA that the workbook defines, by a name or within LET."""
        return call.written.startswith("_xlpm.") or bool(
            self._workbook.defined(call.written, self._address.sheet)
        )

    def _new_site(self) -> str:
        self.sites.append(self._address)
        return str(len(self.sites) - 1)


def _is_many(reference: Atom) -> bool:
    cells = reference.text.rpartition("!")[2]
    return (":" in cells or "[" in cells) and "#This Row" not in cells and "[@" not in cells


def _is_relative(node: Node) -> bool:
    """Within a defined name, such a reference moves with the cell that uses the name."""
    return isinstance(node, Atom) and node.is_reference and bool(_RELATIVE.search(node.text))


def _combines_ranges(nodes: list[Node]) -> bool:
    """Whether a colon, or a space between references, makes one range out of two."""
    shape = "".join("r" if isinstance(n, Call) or n.is_reference else n.text[-1:] for n in nodes)
    return ":" in shape or "r r" in shape


@cache
def _is_built_in(name: str) -> bool:
    """Asked beforehand, as IFERROR would turn an unknown function into a plausible number."""
    probe = formualizer.Workbook()
    probe.add_sheet("probe")
    try:
        probe.set_formula("probe", 1, 1, f"={name}(1)")
        result = probe.evaluate_cell("probe", 1, 1)
    except Exception:  # The engine's refusals share no base class.
        return False
    return not (isinstance(result, dict) and result.get("kind") in ("Name", "NImpl"))
