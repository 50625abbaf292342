from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from waitvalue import checks, limits
from waitvalue.cells import dates
from waitvalue.cells.numbers import looks_numeric, number
from waitvalue.cells.tables import header_label, is_total, transposed
from waitvalue.cells.values import Cell, Grid, is_blank, shown
from waitvalue.errors import InputError, suggest
from waitvalue.udfs.declaration import (
    OUTPUT,
    SETTINGS,
    Argument,
    Example,
    Output,
    worksheet_function,
)
from waitvalue.valuation.estimation import estimate_correlation, estimate_price
from waitvalue.valuation.results import frame

if TYPE_CHECKING:
    import pandas as pd

_TIME_HEADERS = frozenset(
    """year date time period month quarter jaar datum periode perioden maand kwartaal jahr monat
    quartal zeit zeitraum""".split()  # noqa: SIM905
)
_SUMMARY_ROWS = ("mean", "average", "gemiddelde", "mittelwert", "durchschnitt")
_MISSING = ("-", ".", "..", "...", "n/a", "na", "n.a.")


class HistoryEstimates:
    """Single values are those of one price; the tables cover them all."""

    def __init__(self, histories: dict[str, dict[float, float]], price: str | None) -> None:
        if not histories:
            raise InputError("history has no prices. Select them with their years or dates.")
        checks.whole("The number of price columns in history", len(histories), 1, limits.DRIVERS)
        if price is not None and price not in histories:
            raise InputError(
                f"price is '{price}', not a column of history. {suggest(price, histories)}"
            )
        self._histories, self._price = histories, price
        self._estimates = {
            name: estimate_price(h, f"'{name}' in history") for name, h in histories.items()
        }

    def __getattr__(self, name: str) -> Any:
        if name not in PRICE_ESTIMATE.outputs:
            raise AttributeError(name)
        if self._price is None and len(self._estimates) > 1:
            raise InputError(
                f"history has several prices. Name one as price: {', '.join(self._estimates)}."
            )
        return getattr(self._estimates[self._price or next(iter(self._estimates))], name)

    @property
    def correlation(self) -> pd.DataFrame:
        return estimate_correlation(self._histories)

    @property
    def drivers(self) -> pd.DataFrame:
        today = math.floor(max(estimate.latest_year for estimate in self._estimates.values()))
        columns = {n: [e.volatility, e.growth, e.latest_price] for n, e in self._estimates.items()}
        return frame({"year": ["volatility", "growth", today], **columns})

    @property
    def notes(self) -> list[str]:
        fewest = min(estimate.observations for estimate in self._estimates.values())
        notes = [f"With {fewest} prices the estimates are rough."] if fewest < 10 else []
        if self._price is None and len(self._estimates) > 1:
            notes.append("There are several prices: for a single value, name one as price.")
        return notes


@worksheet_function(
    arguments=[
        Argument(
            "history",
            "Table with a column of years or dates, at any spacing and in any order, and a column "
            "for each price. A blank price is left out.",
            None,
        ),
        Argument(
            "price",
            "The header of the price to estimate, if there are several.",
            lambda cell, _: header_label(cell),
            optional=True,
        ),
        OUTPUT,
        SETTINGS,
    ],
    outputs=[
        Output(
            "volatility", "Standard deviation of yearly log changes: for LSMC_ROV and OPTION_VALUE."
        ),
        Output("binomial_volatility", "The same for BINOMIAL_OPTION, which takes ln(1+x) of it."),
        Output("growth", "Yearly growth of the expected price: for LSMC_ROV and BINOMIAL_OPTION."),
        Output("median_growth", "That of the median price, which the thesis uses as `growth`."),
        Output("log_growth", "Mean yearly log change."),
        Output("observations", "The number of prices used."),
        Output("drivers", "All prices as LSMC_ROV's `drivers`, from their latest level.", "table"),
        Output("correlation", "All prices as LSMC_ROV's `correlation`.", "table"),
    ],
    example=Example(
        '=PRICE_ESTIMATE({"year","gas";2020,100;2021,110;2022,100;2023,110;2024,100})',
        0.11005,
        0.00001,
        "ln 1.1 times the root of 4/3",
    ),
)
def PRICE_ESTIMATE(
    history: Grid, settings: dict[str, Any], price: str | None = None
) -> HistoryEstimates:
    """Estimates growth, volatility and correlation from a price history."""
    return HistoryEstimates(_read_histories(history), price)


def _read_histories(history: Grid) -> dict[str, dict[float, float]]:
    if not history:
        raise InputError("history is blank. Select the years or dates and the prices beside them.")
    if len(history[0]) > len(history) and sum(map(_is_plausible_time, history[0])) > 2:
        history = transposed(history)
    headers, time_column, rows = _layout(history)
    day_first = dates.is_day_first([row[time_column] for _, row in rows], "history")
    by_time: dict[float, tuple[int, tuple[Cell, ...]]] = {}
    for position, row in rows:
        cell = row[time_column]
        when = dates.moment(cell, day_first)
        if when is None:
            is_remark = not any(map(looks_numeric, row))
            if is_remark or is_total(cell) or header_label(cell) in _SUMMARY_ROWS:
                continue
            raise InputError(
                f"The time in row {position} of history is {shown(cell)}. Enter a year such as "
                "2024 or 2024.5, or a date with its full year."
            )
        if (time := dates.in_years(when)) in by_time:
            raise InputError(
                f"Rows {by_time[time][0]} and {position} of history are for the same time. "
                "Keep one."
            )
        by_time[time] = position, row
    histories: dict[str, dict[float, float]] = {}
    for column, name in enumerate(headers):
        cells = {
            t: (r, row[column])
            for t, (r, row) in by_time.items()
            if row[column] not in (None, *_MISSING)
        }
        if column == time_column or not any(looks_numeric(cell) for _, cell in cells.values()):
            continue
        name = name or f"column_{column + 1}"
        if name in histories:
            raise InputError(f"history has two columns headed '{name}'. Rename or drop one.")
        histories[name] = {
            t: number(cell, f"{name} in row {r} of history") for t, (r, cell) in cells.items()
        }
    return histories


def _layout(history: Grid) -> tuple[list[str], int, list[tuple[int, tuple[Cell, ...]]]]:
    """The headers, the column of times, and the numbered rows below the headers."""
    rows = [(position, row) for position, row in enumerate(history, 1) if not is_blank(row)]
    for index, (_, row) in enumerate(rows[:100]):
        headers = [header_label(cell) for cell in row]
        times = [column for column, header in enumerate(headers) if header in _TIME_HEADERS]
        if times and sum(map(bool, headers)) > 1:
            return headers, times[0], rows[index + 1 :]
    first = next((i for i, (_, row) in enumerate(rows) if any(map(looks_numeric, row[1:]))), 0)
    time_column = next(c for c, cell in enumerate(rows[first][1]) if cell is not None)
    if not _is_plausible_time(rows[first][1][time_column]):
        raise InputError("history has no column of times. Head one 'year' or 'date'.")
    above = rows[first - 1][1] if first else (None,) * len(history[0])
    return [header_label(cell) for cell in above], time_column, rows[first:]


def _is_plausible_time(cell: Cell) -> bool:
    when = dates.moment(cell, True) or dates.moment(cell, False)
    return when is not None and 1800 <= dates.in_years(when) <= 2200
