"""Native charts in the templates' colours."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from waitvalue.templates.kit import styles
from waitvalue.templates.kit.cells import EURO, GENERAL
from waitvalue.templates.kit.page import Page

_ROW_PIXELS = 20
_TEXT = {"name": "Calibri", "size": 9, "color": styles.INK, "bold": False}


@dataclass(frozen=True)
class Series:
    """`name` is text, or a reference after an equals sign. `extra` goes to XlsxWriter."""

    name: str
    categories: str
    values: str
    colour: int | None = None
    dashes: str = "solid"
    extra: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Chart:
    kind: str  # column, bar, line or scatter, optionally followed by a subtype
    title: str
    series: Sequence[Series]
    y_title: str = "€"
    x_title: str = ""
    y_format: str = EURO
    x_format: str = GENERAL
    labels: bool = False
    x_axis: dict[str, Any] = field(default_factory=dict)
    y_axis: dict[str, Any] = field(default_factory=dict)
    legend: str = "bottom"
    hidden_in_legend: Sequence[int] = ()
    lines: Sequence[Series] = ()  # drawn over the series


def draw(page: Page, *charts: Chart, rows: int = 15, across: int = 0) -> None:
    """Place charts side by side across the page, and move on below them."""
    width = sum(round(7 * column + 5) for column in page.widths) // (across or len(charts))
    for position, spec in enumerate(charts):
        chart = _built(page, spec)
        chart.set_size({"width": width - 4, "height": rows * _ROW_PIXELS - 10})
        placing = {"x_offset": position * width, "y_offset": 8, "description": spec.title}
        page.sheet.insert_chart(page.next_row, 1, chart, placing)
    for row in range(page.next_row, page.next_row + rows):
        page.set_height(row, _ROW_PIXELS * 0.75 + 0.01)  # Explicit, or hosts pick their own.
    page.skip(rows)


def _built(page: Page, spec: Chart) -> Any:
    kind, chart = spec.kind.partition(" ")[0], _plotted(page, spec.kind, spec.series, spec)
    if spec.lines:
        chart.combine(_plotted(page, "line", spec.lines, spec))
    categories = _axis(spec.x_title, spec.x_format, False) | spec.x_axis
    values = _axis(spec.y_title, spec.y_format, True) | spec.y_axis
    chart.set_x_axis(values if kind == "bar" else categories)
    chart.set_y_axis(categories if kind == "bar" else values)
    chart.set_title({"name": spec.title, "name_font": _TEXT | {"size": 11, "bold": True}})
    legend = {"position": spec.legend, "font": _TEXT, "delete_series": list(spec.hidden_in_legend)}
    chart.set_legend(legend if len(spec.series) > 1 else {"none": True})
    chart.set_chartarea({"border": {"color": styles.RULE}})
    return chart


def _plotted(page: Page, form: str, drawn: Sequence[Series], spec: Chart) -> Any:
    kind, _, subtype = form.partition(" ")
    chart = page.book.workbook.add_chart({"type": kind} | ({"subtype": subtype} if subtype else {}))
    for position, series in enumerate(drawn):
        index = position if series.colour is None else series.colour
        colour = styles.SERIES[index % len(styles.SERIES)]
        look: dict[str, Any] = {"line": {"color": colour, "width": 2, "dash_type": series.dashes}}
        if kind in ("column", "bar"):
            look = {"fill": {"color": colour}, "gap": 70}
        if spec.labels:
            look["data_labels"] = {"value": True, "num_format": spec.y_format, "font": _TEXT}
        ranges = {"categories": f"={series.categories}", "values": f"={series.values}"}
        chart.add_series({"name": series.name} | ranges | look | series.extra)
    return chart


def _axis(title: str, number_format: str, gridlines: bool) -> dict[str, Any]:
    return {
        "name": title or None,
        "name_font": _TEXT,
        "num_font": _TEXT,
        "num_format": number_format,
        "label_position": "low",
        "line": {"none": True} if gridlines else {"color": styles.MUTED},
        "major_gridlines": {"visible": gridlines, "line": {"color": styles.RULE}},
    }
