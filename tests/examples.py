"""The arguments of each function's declared example, as cell values."""

import formualizer

from waitvalue.udfs import FUNCTIONS


def example_arguments(name):
    captured = []
    book = formualizer.Workbook()
    book.add_sheet("S")
    book.register_function(name, lambda *cells: captured.extend(cells) or 0)
    book.set_formula("S", 1, 1, FUNCTIONS[name].example.formula)
    book.evaluate_all()
    return captured
