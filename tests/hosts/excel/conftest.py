import ctypes
import importlib
import sys
from datetime import datetime
from unittest.mock import MagicMock

import pytest

PYWIN32 = """pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone
win32com win32com.client win32com.server win32com.server.dispatcher win32com.server.policy
win32com.server.util""".split()  # noqa: SIM905


@pytest.fixture(scope="session")
def call_udf():
    """xlwings' real CallUDF and converters. Only pywin32 and the Windows DLLs are stood in for."""
    import xlwings

    if sys.platform != "win32":
        with pytest.MonkeyPatch.context() as patch:
            for name in PYWIN32:
                patch.setitem(sys.modules, name, MagicMock(__file__=name))
            for name in ("windll", "oledll", "PyDLL"):
                patch.setattr(ctypes, name, MagicMock(), raising=False)
            sys.modules["pywintypes"].TimeType = datetime
            sys.modules["pythoncom"].TypeIIDs.__getitem__.return_value = type("PyIDispatch", (), {})
            sys.modules["win32com"].server.util.unwrap.side_effect = ValueError
            windows = importlib.import_module("xlwings._xlwindows")
            xlwings.engines.add(xlwings.Engine(impl=windows.engine))
            xlwings.engines.active = xlwings.engines["excel"]
            importlib.import_module("xlwings.com_server")
    return sys.modules["xlwings.com_server"].XLPython().CallUDF
