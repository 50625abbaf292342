"""The VBA that the built add-in holds, run by pyOpenVBA's interpreter. This is not Excel."""

import re
from pathlib import PureWindowsPath

import pytest
from lxml import etree
from oletools.olevba import VBA_Parser
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter._objects import VBAObject, member, method
from pyopenvba.interpreter._values import EMPTY, VBAArray, VBAErrorValue
from pyvbaanalysis.reader.workbook import analyze_workbook

from books import parts
from examples import example_arguments
from waitvalue.hosts.excel.build import build
from waitvalue.hosts.excel.vba import Installation
from waitvalue.templates import TEMPLATES
from waitvalue.udfs import FUNCTIONS

PV = "11400, 502, 0.05, 0.09, 0.07, 0.04, 48, 42, 211"
STAND_IN = """
Public Server As Object, Starts As Long
Public Sub UseServer(ByVal given As Object)
    Set Server = given
End Sub
Public Function PythonServer() As Object
    Starts = Starts + 1
    If Server Is Nothing Then Err.Raise 1000, , "Blocked."
    Set PythonServer = Server
End Function
"""


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "waitvalue.xlam"
    here = Installation.current()
    folder = type(path)(str(PureWindowsPath("C:/Users/Zoë & 李/py")))
    path.write_bytes(build(Installation(folder, folder, folder, here.xlwings_version), TEMPLATES))
    return path


@pytest.fixture(scope="module")
def modules(addin):
    parser = VBA_Parser(str(addin))
    found = {name.rpartition(".")[0]: code for _, _, name, code in parser.extract_macros()}
    parser.close()
    return found


class ComServer(VBAObject):
    """Converts as pywin32 does between VBA and the real xlwings server."""

    def __init__(self, call_udf):
        self.call_udf = call_udf

    @method
    def CallUDF(self, module, name, cells):
        result = self.call_udf(module, name, self.to_python(cells))
        if not isinstance(result, list):
            return result
        table = VBAArray([(0, len(result) - 1), (0, len(result[0]) - 1)])
        table.items = [cell for column in zip(*result, strict=True) for cell in column]
        return table

    def to_python(self, value):
        if isinstance(value, VBAErrorValue):
            return 0x800A0000 - 2**32 + value.number
        if not isinstance(value, VBAArray):
            return None if value is EMPTY else value
        items = tuple(map(self.to_python, value.items))
        if value.dimensions == 1:
            return items
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return tuple(items[row::height] for row in range(height))


def interpreter(modules, expose=()):
    app = ExcelApplication()
    app.add_workbook()
    for name, code in modules.items():
        if name not in ("Server", "ThisWorkbook", "Sheet2"):
            for private in expose:
                code = re.sub(f"Private (Sub|Function) {private}\\b", rf"Public \1 {private}", code)
            app.add_module(code, name=name)
    app.add_module(STAND_IN, name="Server")
    return app


@pytest.fixture
def app(modules, call_udf):
    app = interpreter(modules, expose=["RedirectLinks", "Explanation"])
    app.run("UseServer", ComServer(call_udf))
    return app


def run(app, *lines, result="Empty"):
    name = f"Test{len(app.interpreter.modules)}"
    body = "\n".join(lines)
    app.add_module(f"Function {name}()\n{body}\n{name} = {result}\nEnd Function", name=f"M{name}")
    return app.run(name)


def test_the_static_check_finds_nothing(addin):
    assert {name: found for name, found in analyze_workbook(addin).items() if found} == {}


def test_it_holds_nothing_that_runs_what_a_workbook_chooses(addin, modules):
    with ExcelFile(addin) as book:
        assert book.vba_project().name == "waitvalue"
        assert book.validate() == []
    code = "\n".join(modules.values())
    assert not re.search(r"RunPython|GetConfig|\.conf\b|Environ|ActiveWorkbook\.(Full|Path)", code)
    assert re.findall(r"^\s*Start (\w+)", code, re.MULTILINE) == ["DoctorCommand", "HelpCommand"]
    assert code.count("Shell ") == 1
    assert "Private Sub Start" in code


def test_the_command_is_constant_and_keeps_any_path(app):
    assert app.evaluate("ServerCommand()") == (
        '"C:\\Users\\Zoë & 李\\py" -E -P -m waitvalue.hosts.excel.server $(CLSID)'
    )


def test_every_ribbon_button_has_its_callback_and_template(addin, modules):
    buttons = list(etree.fromstring(parts(addin)["customUI/customUI.xml"]).iter("{*}button"))
    assert [button.get("tag") for button in buttons if button.get("tag")] == list(TEMPLATES)
    assert len({button.get("onAction") for button in buttons}) == 5
    for button in buttons:
        assert (
            f"Public Sub {button.get('onAction')}(control As IRibbonControl)" in modules["Ribbon"]
        )


def test_every_function_and_argument_has_help_that_fits(modules):
    recorder = """Public Said As String
Private Sub DescribeFunction(ByVal functionName As String, ByVal summary As String, ByVal texts)
    Said = Said & functionName & vbTab & summary & vbTab & Join(texts, vbTab) & vbLf
End Sub
"""
    head, _, tail = modules["Descriptions"].partition("Private Sub DescribeFunction")
    assert 'Category:="waitvalue"' in tail
    declarations, _, procedure = head.partition("Public Sub")
    said, _, stand_in = recorder.partition("\n")
    app = interpreter({"Descriptions": f"{declarations}{said}\nPublic Sub{procedure}{stand_in}"})
    lines = run(app, "DescribeFunctions", result="Said").splitlines()
    for line, function in zip(lines, FUNCTIONS.values(), strict=True):
        name, *texts = line.split("\t")
        assert (name, len(texts)) == (function.name, 1 + len(function.arguments))
        assert all(10 < len(text) <= 255 for text in texts)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_wrapper_takes_ranges_to_python_and_back(app, name):
    sheet, ranges, top = app.sheet(1), [], 1
    for argument in example_arguments(name):
        rows = argument if isinstance(argument, list) else [[argument]]
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if cell != "":
                    sheet.set_value(f"{chr(65 + c)}{top + r}", cell)
        ranges.append(f'Range("A{top}").Resize({len(rows)}, {len(rows[0])})')
        top += len(rows)
    example = FUNCTIONS[name].example
    result = run(app, result=f"{name}({', '.join(ranges)})")
    assert result == pytest.approx(example.value, abs=example.tolerance)


def test_skipped_arguments_tables_and_whole_columns(app):
    assert run(app, result=f'BINOMIAL_OPTION({PV}, , "npv")') == pytest.approx(1292, abs=1)
    table = f't = BINOMIAL_OPTION({PV}, , "option_tree", Range("A:B"))'
    node = run(app, 'Range("A3") = "steps": Range("B3") = 12', table, result="t(1, 2)")
    assert node == pytest.approx(3313, abs=0.5)


@pytest.mark.parametrize(
    ("investment", "number", "cause"),
    [
        ('Range("Z9")', 2015, "investment is blank"),
        ("-1", 2036, "cannot be negative"),
        ("CVErr(xlErrDiv0)", 2007, "holds the error #DIV/0!"),
        ('Range("A1,C1")', 2023, "holds the error #REF!"),
    ],
)
def test_bad_input_is_a_real_error_value_and_can_be_explained(app, investment, number, cause):
    call = f"BINOMIAL_OPTION({investment}, {PV.partition(',')[2]})"
    assert run(app, result=f"CStr({call})") == f"Error {number}"
    assert cause in run(app, result="LastProblem")


def test_explaining_cells_that_no_function_failed_in(app):
    run(app, 'Range("A1").Formula = "=1/0"', 'Range("A2") = 1')
    assert "Trace Error" in run(app, result='Explanation(Range("A1"))')
    assert "no error" in run(app, result='Explanation(Range("A2"))')


def test_a_python_that_does_not_start_is_tried_once(modules):
    app = interpreter(modules)
    assert [run(app, result=f"CStr(BINOMIAL_OPTION({PV}))") for _ in range(3)] == ["Error 2042"] * 3
    assert run(app, result='Starts & " " & LastProblem').startswith(
        "1 Python did not start. Blocked."
    )


@pytest.mark.parametrize(
    ("saved", "bare"),
    [
        ("=lsmc_rov(A1)", "=LSMC_ROV(A1)"),
        ("=1+'C:\\O''Neil (x)\\WaitValue.xlam'!LSMC_ROV(A1)*2", "=1+LSMC_ROV(A1)*2"),
        (
            "=IF(A1,waitvalue.xlam!OPTION_VALUE(1),_xludf.LSMC_ROV(2))",
            "=IF(A1,OPTION_VALUE(1),LSMC_ROV(2))",
        ),
        ("=@'https://a.example/waitvalue.xlam'!LSMC_ROV('a b'!A1)", "=@LSMC_ROV('a b'!A1)"),
        ('=LSMC_ROV(1)&"""waitvalue.xlam!LSMC_ROV("', '=LSMC_ROV(1)&"""waitvalue.xlam!LSMC_ROV("'),
        ('="LSMC_ROV(1)"', ""),
        ("=MY_LSMC_ROV(1)", ""),
        ("='C:\\other.xlam'!LSMC_ROV(1)", ""),
        ("='C:\\notwaitvalue.xlam'!LSMC_ROV(1)", ""),
        ("=SUM(A1)", ""),
    ],
)
def test_only_our_own_calls_lose_their_path(app, saved, bare):
    assert app.run("WithBareNames", saved) == bare


def test_binding_reenters_our_formulas_and_no_others(modules):
    # The interpreter's workbooks have no links; the next test gives that step its own.
    # Nor can its cells call VBA, so the calls stand in a branch that is not taken.
    app = interpreter(modules | {"Links": modules["Links"].replace("    RedirectLinks book", "")})
    run(
        app,
        'Range("A1").Formula = "=IF(FALSE,_xludf.OPTION_VALUE(1))"',
        'Range("A2").Formula = "=SUM(B1:B2)"',
        'Range("C1:D2").FormulaArray = "=IF(FALSE,_xludf.LSMC_ROV(1))"',
        'Range("F1").Value = "LSMC_ROV(1)"',
        'ActiveWorkbook.Names.Add "mine", "=_xludf.LSMC_ROV(2)"',
        "ActiveWorkbook.Saved = True",
        "BindWorkbook ActiveWorkbook",
    )
    formulas = [run(app, result=f'Range("{cell}").Formula') for cell in ("A1", "A2", "D2", "F1")]
    assert formulas == [
        "=IF(FALSE,OPTION_VALUE(1))",
        "=SUM(B1:B2)",
        "=IF(FALSE,LSMC_ROV(1))",
        "LSMC_ROV(1)",
    ]
    assert run(app, result='ActiveWorkbook.Names("mine").RefersTo') == "=LSMC_ROV(2)"
    assert run(app, result='Rebound & " " & Refused & " " & Range("D2").HasArray') == "2 0 True"
    settings = "Application.Calculation = xlCalculationAutomatic And Application.EnableEvents"
    assert run(app, result=f"{settings} And ActiveWorkbook.Saved") is True


def test_only_links_to_another_copy_of_the_addin_are_redirected(app):
    class Book(VBAObject):
        def __init__(self):
            self.changed = []

        @member
        def LinkSources(self, kind):
            links = ["C:\\prices.xlsx", "D:\\colleague\\WaitValue.xlam", "C:\\xlwings.xlam"]
            return VBAArray([(1, 3)], items=links)

        @method
        def ChangeLink(self, old, new, kind):
            self.changed.append((old, new))

    app.run("RedirectLinks", book := Book())
    assert book.changed == [
        ("D:\\colleague\\WaitValue.xlam", app.evaluate("ThisWorkbook.FullName"))
    ]
