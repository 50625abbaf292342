"""Making waitvalue.xlam out of the empty add-in that xlwings ships, without Excel."""

import re
import struct
import tempfile
from collections.abc import Mapping
from importlib.metadata import distribution
from itertools import takewhile
from pathlib import Path
from xml.sax.saxutils import quoteattr

from pyopenvba import ExcelFile
from pyopenvba.cfb import CFB

from waitvalue.files import bundled
from waitvalue.hosts.excel import vba
from waitvalue.hosts.headless.package import Package

FILE_NAME = "waitvalue.xlam"
_VBA_PART = "xl/vbaProject.bin"
_PROJECT_NAME_RECORD = 0x0004  # [MS-OVBA] 2.3.4.2.1.5


def build(installation: vba.Installation, templates: Mapping[str, str]) -> bytes:
    """`templates` describes, by name, the workbooks that the ribbon offers."""
    shell = Path(str(distribution("xlwings").locate_file("xlwings/quickstart_addin_ribbon.xlam")))
    with tempfile.TemporaryDirectory() as folder, ExcelFile(shell) as addin:
        project = addin.vba_project()
        notice = _licence_notice(addin.get_module("xlwings"))
        # Its public functions, RunPython among them, could be called from any workbook's cells.
        for name in ("xlwings", "Dictionary", "RibbonMyAddin"):
            project.delete_module(name)
        for name, source in (vba.modules(installation) | {"Notice": notice}).items():
            if name == "ThisWorkbook":
                addin.set_module(name, source)
            else:
                project.add_module(name, source)
        # Under its shipped name it would clash with an add-in that the user made with xlwings.
        shipped_name = project.name.encode()
        old, new = _name_record(shipped_name), _name_record(b"waitvalue")
        project.dir_raw = _replaced(project.dir_raw, old, new)
        project.dir_modules_offset += len(new) - len(old)
        addin.save(Path(folder, FILE_NAME))
        package = Package(Path(folder, FILE_NAME).read_bytes(), FILE_NAME)
    storage = CFB.from_bytes(package.parts[_VBA_PART])
    listing = _replaced(
        storage.get_stream("PROJECT"), b'Name="%b"' % shipped_name, b'Name="waitvalue"'
    )
    storage.write_stream("PROJECT", listing)
    package.parts[_VBA_PART] = storage.to_bytes()
    package.parts["customUI/customUI.xml"] = _ribbon(templates).encode()
    _drop_configuration_sheet(package)
    return package.to_bytes()


def is_current(path: Path, installation: vba.Installation) -> bool:
    """Whether the add-in at `path` is what this installation would build."""
    try:
        with ExcelFile(path) as addin:
            found = addin.vba_modules()
    except Exception:  # Whatever is wrong with the file, the remedy is the same.
        return False
    return all(code in found.get(name, "") for name, code in vba.modules(installation).items())


def _name_record(name: bytes) -> bytes:
    return struct.pack("<HI", _PROJECT_NAME_RECORD, len(name)) + name


def _replaced(content: bytes, old: bytes, new: bytes) -> bytes:
    if old not in content:
        raise RuntimeError(f"xlwings' empty add-in has changed: it lacks {old!r}")
    return content.replace(old, new, 1)


def _licence_notice(module: str) -> str:
    lines = module[module.index("'xlwings is distributed") :].splitlines()
    licence = takewhile(lambda line: not line or re.match("'(?!Attribute)", line), lines)
    return "\r\n".join(
        ["' This file was made from an add-in that comes with xlwings.", *licence, ""]
    )


def _ribbon(templates: Mapping[str, str]) -> str:
    buttons = (
        f'<button id="waitvalue_{name}" tag="{name}" onAction="OnNewWorkbook" '
        f"label={quoteattr(name.replace('_', ' ').capitalize())} supertip={quoteattr(text)}/>"
        for name, text in templates.items()
    )
    source = (bundled("addin") / "excel" / "ribbon.xml").read_text("utf-8")
    return source.replace("{{TEMPLATE_BUTTONS}}", "\n".join(buttons))


def _drop_configuration_sheet(package: Package) -> None:
    """An add-in needs a sheet, but one full of xlwings settings would suggest that they apply."""
    package.edit("xl/workbook.xml").find("{*}sheets/{*}sheet").set("name", "waitvalue")
    package.edit("xl/worksheets/sheet1.xml").find("{*}sheetData").clear()
    for author in package.edit("docProps/core.xml").iter(
        "{*}creator", "{*}lastModifiedBy", "{*}title"
    ):
        author.text = "waitvalue"
