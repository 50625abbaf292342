from waitvalue.udfs import READ_NUMBERS


def test_each_cell_is_a_number_a_blank_or_its_message():
    cells = [[1, "2,5"], [None, "1.500"]]
    [[one, typed], [blank, ambiguous]] = READ_NUMBERS(cells)
    assert (one, typed, blank) == (1, 2.5, "")
    assert "can mean 1500 or 1.5" in ambiguous
    assert READ_NUMBERS(cells, "unreadable") == 1
