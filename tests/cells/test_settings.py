import pytest

from waitvalue import InputError
from waitvalue.cells.numbers import number
from waitvalue.cells.settings import labelled_values
from waitvalue.cells.values import grid

KNOWN = ["steps", "option_rate", "seed"]


def read(cells):
    found = labelled_values(grid(cells, "settings"), "settings", KNOWN)
    return {name: number(*value) for name, value in found.items()}


@pytest.mark.parametrize(
    "cells",
    [
        "steps=96; option_rate=5.5%",
        " Steps = 96 , Option Rate=0,055;",
        "steps=96\noption-rate=0.055",
        [["steps=96"], ["option_rate=0.055"]],
        [["steps", 96], ["option_rate", 0.055], ["seed", None], [None, None]],
        [["My settings", None], ["Setting", "Value"], ["Steps:", "96"], ["option rate", "5,5%"]],
        [[None, "steps", None, 96, "a remark"], [None, "option_rate", None, 0.055, None]],
        [["value", "setting"], [96, "steps"], [0.055, "option_rate"]],
        [["setting", "default", "value"], ["steps", 48, 96], ["option_rate", 0.07, 0.055]],
        [["steps", "option_rate"], [96, 0.055]],
    ],
)
def test_every_ordinary_layout(cells):
    assert read(cells) == {"steps": 96, "option_rate": 0.055}


def test_one_row_is_one_setting():
    assert read(["steps", 96]) == read([["steps", 96]]) == {"steps": 96}
    assert read([["steps", None]]) == {}


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("stpes=96", "'stpes', which is not known. Did you mean 'steps'"),
        ([["stpes", 96], ["seed", 1]], "row 1 of settings has the label 'stpes'"),
        ([["steps", 96], [None, 7]], "row 2 of settings has the label blank"),
        ([[96, "steps"], [1, "seed"]], "nothing to the right of its labels"),
        ([[96, "steps", None]], "nothing to the right of its labels"),
        ("steps=1; steps=2", "gives steps twice"),
        ("steps 96", "with no value"),
        ("steps=", "with no value"),
        (96, "with no value"),
        ([["steps", "many"]], "steps in row 1 of settings is 'many'"),
    ],
)
def test_mistakes_are_named(cells, message):
    with pytest.raises(InputError, match=message):
        read(cells)
