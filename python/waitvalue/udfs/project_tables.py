"""The project, drivers and correlation tables, read into the Python API's types."""

from collections.abc import Collection

from waitvalue.cells import dates
from waitvalue.cells.numbers import looks_numeric, number, whole_number
from waitvalue.cells.tables import (
    Row,
    Table,
    header_label,
    is_total,
    refuse_counted_total,
    transposed,
)
from waitvalue.cells.values import Grid, choice, is_blank, label, shown, text
from waitvalue.errors import InputError, suggest
from waitvalue.udfs.declaration import Setting
from waitvalue.valuation.project import LINE_TYPES, Driver, Line, Prices
from waitvalue.valuation.simulation import DEFAULT_PATHS, DEFAULT_SEED

SAMPLING_SETTINGS = [
    Setting("paths", f"{DEFAULT_PATHS:,}", "Simulated price paths.", whole_number),
    Setting("seed", str(DEFAULT_SEED), "Picks the random numbers.", whole_number),
]
_RATE_ROWS = ("volatility", "growth")
_REMARK_ROWS = ("unit", "units", "source", "sources", "note", "notes", "comment", "comments")
_TYPES = {spelling: kind for kind in LINE_TYPES for spelling in (kind, f"{kind}s")}


def read_project(project: Grid, drivers: Grid, correlation: Grid) -> tuple[list[Line], Prices]:
    table = drivers_table(drivers)
    names = [name for name in table.headers if name and name != "year"]
    lines = _read_lines(project, names)
    used = {line.driver for line in lines if line.driver}
    return lines, read_prices(table, correlation, used)


def drivers_table(drivers: Grid) -> Table:
    """The table with years running down, also where the user laid them out across."""
    across = any({"year", "volatility"} <= set(map(header_label, row)) for row in drivers[:100])
    return Table(transposed(drivers) if across else drivers, "drivers", required=["year"])


def read_prices(table: Table, correlation: Grid, used: Collection[str]) -> Prices:
    rows = _driver_rows(table)
    if "volatility" not in rows:
        raise InputError(
            "drivers has no row labelled 'volatility' in its year column. Add one, with 0 for a "
            "price that is certain."
        )
    # A column that no line uses and that has no volatility holds remarks or is a spare.
    names = [
        name
        for name, cell in zip(table.headers, rows["volatility"].cells, strict=True)
        if name and name != "year" and (name in used or looks_numeric(cell))
    ]
    years = sorted(key for key in rows if isinstance(key, int))
    while years and is_blank(rows[years[-1]][name] for name in names) and names:
        years.pop()
    if not years:
        raise InputError("drivers has no row for a year. Add one for today, with today's levels.")

    def read(key: int | str, name: str) -> float:
        what = f"{name} in {key}" if isinstance(key, int) else f"{key} of {name}"
        return number(rows[key][name], rows[key].place(what))

    drivers = [
        Driver(
            name,
            {year: read(year, name) for year in years},
            read("volatility", name),
            read("growth", name) if "growth" in rows and rows["growth"][name] is not None else 0.0,
        )
        for name in names
    ]
    return Prices(drivers, _read_correlation(correlation, names))


def _read_lines(project: Grid, drivers: Collection[str]) -> list[Line]:
    table = Table(project, "project", required=["type", "amount"], optional=["item", "driver"])
    lines: list[Line] = []
    for row in table:
        if is_blank(row[header] for header in ("item", "type", "amount", "driver")):
            continue
        if row["type"] is None and row["driver"] is None and any(map(is_total, row.cells)):
            continue
        kind = _TYPES.get(label(row["type"])) or choice(row["type"], row.place("type"), LINE_TYPES)
        amount = number(row["amount"], row.place("amount"))
        above = [line.amount for line in lines if line.type == kind]
        refuse_counted_total(row["item"], amount, above, row.place("item"))
        item = text(row["item"]) or f"row {row.number}"
        lines.append(Line(item, kind, amount, _driver_of(row, drivers)))  # type: ignore[arg-type]
    return lines


def _driver_of(row: Row, drivers: Collection[str]) -> str | None:
    if row.table.column("driver") is None:
        for header, cell in zip(row.table.headers, row.cells, strict=True):
            if header not in ("item", "type") and header_label(cell) in drivers:
                raise InputError(
                    f"Row {row.number} of project names the driver {shown(cell)}, but no column "
                    "is headed 'driver'. Give its column that header."
                )
    name = header_label(row["driver"])
    if name in drivers:
        return name
    if name in ("", "_"):  # A dash is a common way to write "none".
        return None
    raise InputError(
        f"{row.place('driver')} is {shown(row['driver'])}, which is not a column of drivers. "
        + suggest(name, drivers)
    )


def _driver_rows(table: Table) -> dict[int | str, Row]:
    rows: dict[int | str, Row] = {}
    for row in table:
        year, word = dates.year(row["year"]), header_label(row["year"])
        is_remark = row["year"] is None and not any(map(looks_numeric, row.cells))
        if is_remark or word in _REMARK_ROWS:
            continue
        if year is None and word not in _RATE_ROWS:
            raise InputError(
                f"{row.place('year')} is {shown(row['year'])}. Enter a year, 'volatility' or "
                "'growth', or leave the row out of the range."
            )
        key = word if year is None else year
        if key in rows:
            raise InputError(
                f"Rows {rows[key].number} and {row.number} of drivers are both for {key}. Keep one."
            )
        rows[key] = row
    return rows


def _read_correlation(rows: Grid, drivers: Collection[str]) -> dict[tuple[str, str], float]:
    numbered = [(r, row) for r, row in enumerate(rows, 1) if not is_blank(row)]
    first = next((i for i, (_, row) in enumerate(numbered) if any(map(looks_numeric, row))), 0)
    if not numbered:
        return {}
    if first == 0:
        raise InputError(
            "correlation needs the drivers' names along its top and left, and numbers between "
            "them. Select the table with those names."
        )
    top = [header_label(cell) for cell in numbered[first - 1][1]]
    body = numbered[first:]
    left = next(c for c in range(len(top)) if not is_blank(row[c] for _, row in body))
    across = {
        c: name
        for c, name in enumerate(top)
        if c > left and name and (name in drivers or any(looks_numeric(r[c]) for _, r in body))
    }
    down = [(r, header_label(row[left]), row) for r, row in body if row[left] is not None]
    for names, side in ((list(across.values()), "top"), ([name for _, name, _ in down], "left")):
        for name in names:
            if name not in drivers:
                raise InputError(
                    f"correlation has '{name}' along its {side}, which is not a column of "
                    f"drivers. {suggest(name, drivers)}"
                )
            if names.count(name) > 1:
                raise InputError(f"correlation has '{name}' twice along its {side}. Keep one.")
    if lone := set(across.values()) ^ {name for _, name, _ in down}:
        raise InputError(
            f"correlation has '{min(lone)}' on one side only. Give the same names along its top "
            "and left."
        )
    if not across:
        raise InputError("correlation names no drivers. Put their names along its top and left.")
    pairs = {
        (name, other): number(row[c], f"{other} in row {r} of correlation")
        for r, name, row in down
        for c, other in across.items()
        if row[c] is not None
    }
    for name in across.values():
        for other in across.values():
            if name < other and (name, other) not in pairs and (other, name) not in pairs:
                raise InputError(
                    f"correlation of '{name}' and '{other}' is blank. Enter 0 if unrelated."
                )
    return pairs
