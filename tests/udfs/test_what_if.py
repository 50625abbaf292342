import math
from statistics import NormalDist

import pytest

from references import deferral_arguments
from waitvalue import InputError
from waitvalue.udfs import EXPERIENCE_CURVE, LSMC_GRID, LSMC_ROV, LSMC_TORNADO, PRICE_FAN

CASE = deferral_arguments("correlated prices", settings="paths=2000")


def test_each_cell_of_a_grid_is_that_call():
    header, *rows = LSMC_GRID(
        **CASE, down=["Heat Pump", 5000, "7000"], across=[["volatility_gas"], [0], [0.2]]
    )
    assert header == ["heat pump \\ volatility gas", 0, 0.2]
    for amount, *cells in rows:
        for volatility, cell in zip(header[1:], cells, strict=True):
            case = deferral_arguments("correlated prices", settings="paths=2000")
            case["project"][1][2], case["drivers"][1][1] = amount, volatility
            assert cell == pytest.approx(LSMC_ROV(**case, output="enpv"))


def test_a_tornado_of_the_npv_by_hand():
    def gas(growth=1.03, years=15, rate=1.05):
        return 1650 * sum((growth / rate) ** year for year in range(years))

    header, *rows = LSMC_TORNADO(**CASE | {"settings": "result=npv"})
    bars = {name: moves for name, *moves in rows}
    assert header == ["input", "down", "up"]
    assert bars["heat pump"] == pytest.approx([1200, -1200])
    assert bars["gas"] == pytest.approx([-0.2 * gas(), 0.2 * gas()])
    assert bars["trend gas"] == pytest.approx([gas(1.03 * 0.99) - gas(), gas(1.03 * 1.01) - gas()])
    assert bars["volatility gas"] == bars["max_wait"] == [0, 0]
    swings = [abs(up - down) for _, down, up in rows]
    assert swings == sorted(swings, reverse=True)


@pytest.mark.parametrize(
    ("down", "message"),
    [
        (["discount rat", 0.02], "Did you mean 'discount_rate'"),
        (["lifetime", 10], "Both sides"),
        ([0.02, 0.03], "Give an input's name"),
        (["discount_rate", 5], "If you meant 5%"),
        (["max_wait", 2.5], "whole number"),
        (["gas", *range(3000)], "3,000 valuations"),
    ],
)
def test_a_bad_axis(down, message):
    with pytest.raises(InputError, match=message):
        LSMC_GRID(**CASE, down=down, across=["lifetime", 10])


def test_the_fan_is_lognormal_around_the_trend():
    header, *rows = PRICE_FAN(CASE["drivers"], "Gas", 9)
    last = dict(zip(header, rows[-1], strict=True))
    assert rows[0] == pytest.approx([2026] + [1.1] * 6)
    assert last["expected"] == pytest.approx(1.1 * 1.03**9)
    logs = NormalDist(math.log(last["expected"]) - 0.39**2 / 2, 0.39)
    assert [logs.cdf(math.log(last[share])) for share in ("5%", "75%")] == pytest.approx(
        [0.05, 0.75]
    )


def test_an_experience_curves_quartiles_span_its_range_of_rates():
    installations = [["Year", "Installations"], [2045, 80], [2023, 10], ["2030", "20"]]
    assert EXPERIENCE_CURVE(installations, 0.19, 0, 0, "trend")[2] == pytest.approx([2030, 0.81])
    volatility = EXPERIENCE_CURVE(installations, 0.19, 0.11, 0.26, "volatility")
    last = PRICE_FAN([["year", "pv"], ["volatility", volatility], [2023, 1]], "pv", 22)[-1]
    assert last[4] / last[2] == pytest.approx((0.89 / 0.74) ** 3)
    with pytest.raises(InputError, match="not each year's additions"):
        EXPERIENCE_CURVE([*installations, [2040, 5]], 0.19)
