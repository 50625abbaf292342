import pytest

from books import Cached, template
from references import DEFERRAL_CASES

PATH = template("deferral_study")


@pytest.fixture(scope="module")
def cached():
    return Cached(PATH)


@pytest.mark.parametrize("system", ["PV", "PV_Bat", "HP", "HP_PV"])
def test_the_exact_values(cached, system):
    exact, key = DEFERRAL_CASES[system], system.lower()
    assert cached[f"npv_{key}"] == pytest.approx(exact["npv"], abs=0.01)
    assert cached[f"enpv_{key}"] == pytest.approx(exact["enpv"], rel=0.005)
    assert cached[f"rov_{key}"] == pytest.approx(exact["rov"], rel=0.005)
