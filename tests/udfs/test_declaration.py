from decimal import Decimal

import numpy as np
import pytest

from waitvalue import CellError, InputError
from waitvalue.udfs import BINOMIAL_OPTION
from waitvalue.udfs.declaration import OUTPUT, Argument, Output, worksheet_function

PV = (11400, 502, 0.05, 0.09, 0.07, 0.04, 48, 42, 211)


@pytest.mark.parametrize("skipped", [None, 0, 0.0, "", " ", [[None]], [[0]], [[None, None]]])
def test_a_skipped_optional_argument_means_its_default(skipped):
    assert BINOMIAL_OPTION(*PV, skipped, skipped, skipped) == BINOMIAL_OPTION(*PV)


@pytest.mark.parametrize(
    "investment", [Decimal("11400"), np.int64(11400), [[11400]], "€ 11.400,00"]
)
def test_a_number_in_any_wrapping(investment):
    assert BINOMIAL_OPTION(investment, *PV[1:]) == BINOMIAL_OPTION(*PV)


def test_a_range_for_a_number_is_refused():
    with pytest.raises(InputError, match="investment is a range of 2 by 1 cells"):
        BINOMIAL_OPTION([[1], [2]], *PV[1:])


@pytest.mark.parametrize("position", range(12))
def test_an_error_cell_gives_that_error(position):
    cells = [*PV, 0, None, None]
    cells[position] = CellError("#DIV/0!")
    with pytest.raises(InputError) as raised:
        BINOMIAL_OPTION(*cells)
    assert raised.value.code == "#DIV/0!"


def test_output_names_ignore_case_and_separators():
    assert BINOMIAL_OPTION(*PV, 0, " Waiting-Value ") == pytest.approx(4103, abs=1)
    with pytest.raises(InputError, match="Did you mean 'waiting_value'"):
        BINOMIAL_OPTION(*PV, 0, "wait value")


def test_missing_and_surplus_arguments_are_input_errors():
    with pytest.raises(InputError, match="horizon is blank"):
        BINOMIAL_OPTION(*PV[:6])
    with pytest.raises(InputError, match="13 arguments, too many"):
        BINOMIAL_OPTION(*PV, 0, 0, 0, 0)


def test_several_outputs_of_one_case_are_computed_once():
    calls = []

    @worksheet_function(
        arguments=[Argument("x", ""), OUTPUT],
        outputs=[Output("real", ""), Output("imag", "")],
        example=None,
    )
    def PARTS(x):
        calls.append(x)
        return complex(x, 2 * x)

    assert [PARTS(3), PARTS("3", "imag"), PARTS(3.0, "check")] == [3, 6, "OK"]
    assert PARTS(3, "all") == [["real", 3], ["imag", 6]]
    assert calls == [3]
