"""The copies of cell values that charts keep, which previews and Protected View draw from."""

import re
from collections.abc import Callable

from lxml import etree

from waitvalue.cells.values import CellError, text
from waitvalue.hosts.headless.package import Element
from waitvalue.hosts.headless.sheet import Address, Value
from waitvalue.hosts.headless.workbook import Workbook


def refresh_charts(workbook: Workbook, value_at: Callable[[Address], Value]) -> None:
    for part in workbook.package.parts:
        if not re.fullmatch(r"xl/charts/chart[0-9]*\.xml", part):
            continue
        for source in workbook.package.edit(part).iter("{*}numRef", "{*}strRef"):
            area = workbook.area(source.findtext("{*}f", ""))
            if area and 1 in (area.height, area.width):
                _refill(source, [value_at(address) for address in area.cells()])


def _refill(source: Element, values: list[Value]) -> None:
    prefix, numeric = source.tag[: -len("numRef")], source.tag.endswith("numRef")
    is_label = source.getparent().tag.endswith(("}cat", "}tx"))
    if numeric and is_label and any(isinstance(value, str) and value for value in values):
        # Labels that come from formulas are filed as numbers by a writer that cannot compute them.
        source.tag, numeric = f"{prefix}strRef", False
        source[:] = source.findall("{*}f")
    name = "numCache" if numeric else "strCache"
    cache = source.find(f"{{*}}{name}")
    if cache is None:
        cache = source.makeelement(prefix + name)
        source.insert(1, cache)
    cache[:] = cache.findall("{*}formatCode")
    etree.SubElement(cache, f"{prefix}ptCount", val=str(len(values)))
    for index, value in enumerate(values):
        if value is None or isinstance(value, CellError) or (numeric and isinstance(value, str)):
            continue
        point = etree.SubElement(cache, f"{prefix}pt", idx=str(index))
        shown = text(value if isinstance(value, str) else float(value))
        etree.SubElement(point, f"{prefix}v").text = re.sub(r"[\x00-\x08\x0b-\x1f]", " ", shown)
