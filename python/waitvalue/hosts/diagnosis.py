"""What stands between this machine and a working add-in, in words that a user can pass to IT."""

import os
import platform
import re
import subprocess
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement

from waitvalue.hosts.launch import python_command

_REINSTALL = "Install waitvalue again with pip"
_BLOCKED = "If it is installed, a virus scanner or policy may be blocking it: ask IT to allow it."


class Finding(NamedTuple):
    topic: str
    ok: bool
    text: str


def python_findings() -> Iterator[Finding]:
    """These come first, as the other checks need the packages."""
    where = f"Python {platform.python_version()} at {sys.executable}"
    if "windowsapps" in sys.base_prefix.casefold():
        remedy = "Excel cannot start it. Install Python from python.org and waitvalue in that."
        yield Finding("Python", False, f"{where} is the Microsoft Store edition. {remedy}")
    else:
        yield Finding("Python", True, f"{where}, on {platform.platform()}.")
    found, wrong = [f"waitvalue {metadata.version('waitvalue')}"], []
    for needed in map(Requirement, metadata.requires("waitvalue") or []):
        if needed.marker and not needed.marker.evaluate({"extra": ""}):
            continue
        try:
            version = metadata.version(needed.name)
        except metadata.PackageNotFoundError:
            wrong.append(f"{needed.name} is missing")
            continue
        found.append(f"{needed.name} {version}")
        if not needed.specifier.contains(version, prereleases=True):
            wrong.append(f"{needed.name} is {version}, but must be {needed.specifier}")
    if not wrong and (
        failure := _failure([sys.executable, "-E", "-P", "-c", "import waitvalue.udfs"])
    ):
        wrong.append(f"They do not load: {failure}")
    text = f"{'; '.join(wrong)}. {_REINSTALL}." if wrong else f"{', '.join(found)}."
    yield Finding("Packages", not wrong, text)


def cache_finding() -> Finding:
    """Call this after the functions have run."""
    from waitvalue.engines.jit import cache_state

    folder, compiled = cache_state()
    if folder is None:
        return Finding(
            "Compile cache",
            False,
            "No folder can be written to, so every start compiles for several seconds. "
            "Set the environment variable NUMBA_CACHE_DIR to a folder of your own.",
        )
    state = f"{compiled} kernels were missing and are now compiled" if compiled else "Complete"
    return Finding("Compile cache", True, f"{state}, in {folder}.")


def excel_findings() -> Iterator[Finding]:
    from waitvalue.hosts.excel import build, install, vba

    installation, path = vba.Installation.current(), install.addin_path()
    if missing := [dll.name for dll in installation.dlls if not dll.exists()]:
        remedy = f"Run 'pip install --force-reinstall xlwings=={installation.xlwings_version}'."
        text = (
            f"{' and '.join(missing)} should be in {installation.dll_folder}. {remedy} {_BLOCKED}"
        )
        yield Finding("xlwings DLL", False, text)
    else:
        yield Finding("xlwings DLL", True, f"In {installation.dll_folder}.")
    if not path.exists():
        yield Finding("Add-in", False, f"{path} is missing. Run 'waitvalue addin install'.")
    elif not build.is_current(path, installation):
        cause = "is damaged, or was built for another Python or version"
        remedy = "Close Excel and run 'waitvalue addin install'."
        yield Finding("Add-in", False, f"{path} {cause}. {remedy}")
    else:
        yield Finding("Add-in", True, f"{path}.")
    python = str(installation.windowless_python)
    if not _survives_ansi(python):
        remedy = "Install Python in a folder with a plain name, such as C:\\Python."
        yield Finding(
            "Server", False, f"The xlwings DLL cannot pass on the path {python}. {remedy}"
        )
    elif failure := _failure(python_command("waitvalue.hosts.excel.functions", executable=python)):
        yield Finding(
            "Server", False, f"{python} cannot start it: {failure}. {_REINSTALL}. {_BLOCKED}"
        )
    else:
        yield Finding("Server", True, "Its modules load.")
    packages = Path(os.environ.get("LOCALAPPDATA", path.parent), "Packages")
    if any(packages.glob("Microsoft.Office.Desktop*")):
        remedy = "If the functions give #N/A, ask IT for the ordinary Microsoft 365 installation."
        yield Finding("Excel", False, f"The Microsoft Store edition cannot start Python. {remedy}")


def calc_findings(user: Path) -> Iterator[Finding]:
    from waitvalue.hosts.calc import install, profile

    soffice = profile.find_soffice()
    yield Finding("LibreOffice", bool(soffice), f"{soffice}." if soffice else profile.NOT_INSTALLED)
    remedy = "Close LibreOffice and run 'waitvalue addin install --host calc'."
    if not install.is_installed(user):
        yield Finding("Add-in", False, f"It is not in {user}. {remedy}")
    elif not install.is_current(user):
        yield Finding("Add-in", False, f"It was installed for another Python or version. {remedy}")
    else:
        yield Finding("Add-in", True, f"In {user}.")
    failure = _failure(python_command("waitvalue.hosts.calc.wire"))
    text = f"It does not start: {failure}. {_REINSTALL}." if failure else "Its modules load."
    yield Finding("Worker", not failure, text)


def _survives_ansi(path: str) -> bool:
    try:
        path.encode("mbcs" if sys.platform == "win32" else "cp1252")
    except UnicodeEncodeError:
        return False
    return "$(" not in path


def _failure(command: list[str]) -> str:
    """Why the command failed, or empty text."""
    try:
        done = subprocess.run(command, capture_output=True, timeout=120)
    except (OSError, subprocess.TimeoutExpired) as error:
        return str(error)
    last_line = re.split(r"[\r\n]+", done.stderr.decode(errors="replace").strip())[-1]
    return (last_line.rstrip(".") or f"exit status {done.returncode}") if done.returncode else ""
