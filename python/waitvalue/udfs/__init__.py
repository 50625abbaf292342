"""The worksheet functions, callable with cell values: numbers, text, None and lists of rows.

Every module here is searched for declarations, so a new function needs no other edit.
"""

import pkgutil
from importlib import import_module

from waitvalue.udfs.declaration import WorksheetFunction

FUNCTIONS: dict[str, WorksheetFunction] = {
    declared.name: declared
    for module in pkgutil.iter_modules(__path__)
    for declared in vars(import_module(f"{__name__}.{module.name}")).values()
    if isinstance(declared, WorksheetFunction)
}


def __getattr__(name: str) -> WorksheetFunction:
    if name in FUNCTIONS:
        return FUNCTIONS[name]
    raise AttributeError(f"waitvalue has no worksheet function {name!r}")


def __dir__() -> list[str]:
    return ["FUNCTIONS", *FUNCTIONS]
