"""How a spreadsheet program starts this Python."""

import sys


def python_command(module: str, *arguments: str, executable: str | None = None) -> list[str]:
    """-E and -P keep the host's Python variables and a workbook's folder off the import path."""
    return [executable or sys.executable, "-E", "-P", "-m", module, *arguments]
