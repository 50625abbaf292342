"""Putting the add-in where Excel loads it."""

import os
from pathlib import Path

from waitvalue.errors import InputError
from waitvalue.hosts.excel.build import FILE_NAME


def addin_path() -> Path:
    """Excel opens what is in XLSTART and trusts it, so neither registry nor setting is needed."""
    if "APPDATA" not in os.environ:
        raise InputError(
            "The Excel add-in works on Windows only. Here, use --host calc for LibreOffice, or "
            "'waitvalue calc' with no spreadsheet program."
        )
    return Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART", FILE_NAME)
