"""The Windows steps, against a temporary folder tree."""

import sys
from dataclasses import replace

import pytest

from waitvalue.hosts import diagnosis
from waitvalue.hosts.excel import build
from waitvalue.hosts.excel.vba import Installation

EXCEL = "--host", "excel"


@pytest.fixture
def xlstart(tmp_path, monkeypatch):
    folder = tmp_path / "Roaming/Microsoft/Excel/XLSTART"
    folder.mkdir(parents=True)
    (folder / "xlwings.xlam").write_bytes(b"the user's own")
    monkeypatch.setenv("APPDATA", str(tmp_path / "Roaming"))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "Local"))
    installation = replace(Installation.current(), dll_folder=tmp_path)
    for dll in installation.dlls:
        dll.touch()
    monkeypatch.setattr(Installation, "current", lambda: installation)
    monkeypatch.setattr(diagnosis, "_failure", lambda command: "")  # The server needs pywin32.
    return folder


def test_install_and_remove_leave_an_xlwings_addin_alone(waitvalue, xlstart):
    assert "PROBLEM Add-in" in waitvalue("doctor", *EXCEL).out
    installed = waitvalue("addin", "install", *EXCEL)
    assert installed.status == 0, installed.out
    assert "ok      Compile cache" in installed.out
    assert build.is_current(xlstart / "waitvalue.xlam", Installation.current())
    assert "Removed" in waitvalue("addin", "remove", *EXCEL).out
    assert {path.name: path.read_bytes() for path in xlstart.iterdir()} == {
        "xlwings.xlam": b"the user's own"
    }
    assert "not installed" in waitvalue("addin", "remove", *EXCEL).out


def test_doctor_names_each_obstacle(waitvalue, xlstart, tmp_path, monkeypatch):
    other = replace(Installation.current(), python=tmp_path / "moved/python.exe")
    (xlstart / "waitvalue.xlam").write_bytes(build.build(other, {}))
    other.dlls[1].unlink()
    (tmp_path / "Local/Packages/Microsoft.Office.Desktop_x").mkdir(parents=True)
    monkeypatch.setattr(sys, "base_prefix", "C:\\Program Files\\WindowsApps\\Python")
    result = waitvalue("doctor", *EXCEL)
    problems = dict(line[8:].split(": ", 1) for line in result.lines if line.startswith("PROBLEM"))
    assert (result.status, list(problems)) == (1, ["Python", "xlwings DLL", "Add-in", "Excel"])
    assert "built for another Python" in problems["Add-in"]
    assert "pip install --force-reinstall xlwings==" in problems["xlwings DLL"]


def test_doctor_reports_a_wrong_version_before_it_loads_anything(waitvalue, monkeypatch):
    real = diagnosis.metadata.version
    monkeypatch.setattr(diagnosis.metadata, "version", lambda n: "0.1" if n == "numba" else real(n))
    result = waitvalue("doctor")
    assert result.status == 1
    assert "PROBLEM Packages: numba is 0.1, but must be" in result.out


def test_build_works_on_any_system(waitvalue, tmp_path):
    assert waitvalue("addin", "build", "--out", "dist").status == 0
    assert build.is_current(tmp_path / "dist/waitvalue.xlam", Installation.current())


def test_off_windows_excel_is_refused(waitvalue, monkeypatch):
    monkeypatch.delenv("APPDATA", raising=False)
    assert "Windows only" in waitvalue("addin", "install", *EXCEL).err
