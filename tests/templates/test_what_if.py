import math

import pytest

from books import Cached, calculated, template

NAME = "what_if"


def typed_into(table, row, column, *values):
    corner = Cached(template(NAME)).corner(table)
    return {corner(row, column + offset): value for offset, value in enumerate(values)}


def test_a_line_and_a_driver_are_added_without_editing_a_formula():
    inputs = typed_into("project", 9, 0, "carbon credits", "saving", 3.0, "CO2")
    for row, value in enumerate(["co2", 0.2, 0.0, 50.0, 50.0]):
        inputs |= typed_into("drivers", row, 5, value)
    book = calculated(NAME, **inputs, fan_driver="co2", paths=2000.0)
    added = 150 * sum(1.04**-year for year in range(20))
    assert book["project_npv"] == pytest.approx(Cached(template(NAME))["project_npv"] + added)
    assert {"carbon credits", "volatility co2"} <= {row[0] for row in book.rows("tornado")}
    assert book.rows("fan")[5][3] == pytest.approx(50 * math.exp(-0.08))
    assert book.rows("grid")[4][5] == pytest.approx(book["project_enpv"])


def test_a_mistake_in_the_project_is_named_on_the_first_sheet():
    book = calculated(NAME, check=False, **typed_into("project", 1, 3, "pump_costs"))
    assert "Did you mean 'pump_cost'" in book["answer"]


def test_the_example_history_gives_table_12():
    [volatilities, _, _] = Cached(template(NAME))["estimates"]
    assert volatilities[:2] == pytest.approx([0.1349, 0.0766], abs=0.00005)
