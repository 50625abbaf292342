"""What was released keeps working. The files here are never made again."""

import json
from pathlib import Path

import pytest

from books import Cached
from compatibility.interface import interface
from waitvalue.hosts.headless.calculation import Calculation
from waitvalue.templates import SELF_TEST, TEMPLATES

HERE = Path(__file__).parent
WORKBOOKS = sorted(HERE.glob("workbooks/*/*.xlsx"))


@pytest.mark.parametrize("release", sorted(HERE.glob("*.json")), ids=lambda path: path.stem)
def test_the_interface_only_grows(release):
    today = interface()
    for name, released in json.loads(release.read_text("utf-8")).items():
        now = today[name]
        assert now["arguments"][: len(released["arguments"])] == released["arguments"], name
        assert set(now["required"]) <= set(released["required"]), name
        assert set(now["names"]) >= set(released["names"]), name
        assert now.get("default") == released.get("default"), name


def test_every_template_has_a_released_workbook():
    assert {path.stem for path in WORKBOOKS} == set(TEMPLATES)


@pytest.mark.parametrize("path", WORKBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_released_workbook_calculates_whole(path):
    calculation, saved = Calculation(path.read_bytes(), path.name), Cached(path)
    assert (calculation.failures, calculation.input_problem) == ({}, "")
    if path.stem == SELF_TEST:
        assert calculation["answer"].startswith("PASS")
        return
    assert Cached(calculation.to_bytes()).error_cells() == []
    assert calculation["answer"].split()[:3] == saved["answer"].split()[:3]
    for name, value in calculation.named_results().items():
        if type(value) is float and "std_error" not in name:
            # As much as other random numbers may move a simulation.
            assert value == pytest.approx(saved[name], rel=0.005, abs=0.01), name
