import math
from datetime import date

import numpy as np
import pytest

from references import rows
from waitvalue import InputError
from waitvalue.udfs import LSMC_ROV, PRICE_ESTIMATE


def history(source):
    listed = [row for row in rows("thesis_prices.csv") if row["source"] == source]
    return [
        ["year", "gas", "electricity"],
        *([r["year"], r["gas"], r["electricity"]] for r in listed),
    ]


@pytest.mark.parametrize(
    ("price", "output", "published"),
    [
        ("gas", "log_growth", 0.0631),
        ("gas", "volatility", 0.1255),
        ("electricity", "log_growth", 0.0391),
        ("electricity", "volatility", 0.0815),
    ],
)
def test_appendix_j(price, output, published):
    both = [PRICE_ESTIMATE(history(source), price, output) for source in ("cbs", "senternovem")]
    assert np.mean(both) == pytest.approx(published, abs=0.00005)


def test_uneven_spacing_recovers_the_process():
    random = np.random.default_rng(1)
    spans = random.choice([0.01, 0.05, 0.5], 8000)
    shocks = random.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 8000)
    logs = np.cumsum(0.01 * spans[:, None] + [0.2, 0.1] * shocks * np.sqrt(spans)[:, None], axis=0)
    table = [["year", "a", "b"], *np.column_stack([np.cumsum(spans), np.exp(logs)]).tolist()]
    estimates = dict(PRICE_ESTIMATE(table, "a", "all"))
    assert estimates["volatility"] == pytest.approx(0.2, rel=0.03)
    assert estimates["log_growth"] == pytest.approx(0.01, abs=3 * 0.2 / math.sqrt(spans.sum()))
    assert math.log1p(estimates["binomial_volatility"]) == pytest.approx(estimates["volatility"])
    assert math.log1p(estimates["growth"]) - estimates["log_growth"] == pytest.approx(
        0.02, rel=0.06
    )
    assert PRICE_ESTIMATE(table, 0, "correlation")[1][2] == pytest.approx(0.6, abs=0.03)


def test_its_tables_go_straight_into_lsmc_rov():
    drivers, correlation = (
        PRICE_ESTIMATE(history("senternovem"), 0, o) for o in ("drivers", "correlation")
    )
    assert drivers[3] == [2011, 0.6687, 0.1504]
    project = [["type", "amount", "driver"], ["saving", 1000, "gas"]]
    npv = LSMC_ROV(project, drivers, 0, 0, 2, "npv", None, correlation)
    assert npv == pytest.approx(668.7 * (2 + drivers[2][1]))


HALF_YEARS = [(2020, 1), (2020, 7), (2021, 1), (2021, 7), (2022, 1)]
PRICES = [100, 110, 100, 110, 100]
EXPECTED = math.log(1.1) * math.sqrt(8 / 3)


@pytest.mark.parametrize(
    "spell",
    [
        lambda y, m: date(y, m, 1),
        lambda y, m: float((date(y, m, 1) - date(1899, 12, 30)).days),
        lambda y, m: str((date(y, m, 1) - date(1899, 12, 30)).days),
        lambda y, m: f"{y}-{m:02}-01",
        lambda y, m: f"{y}-{m:02}",
        lambda y, m: f"1.{m}.{y}",
        lambda y, m: f"{m:02}/{y}",
        lambda y, m: f"{y}{' ½' if m > 1 else ''}",
        lambda y, m: f"{y},{5 * (m > 1)}",
        lambda y, m: f"{y} Q{m // 3 + 1}",
        lambda y, m: f"{y}-S{m // 6 + 1}",
        lambda y, m: f"{'Januar' if m == 1 else 'juli'} {y}",
        lambda y, m: f"{y}MM{m:02}",
    ],
)
def test_times_as_people_write_them(spell):
    table = [[spell(*when), price] for when, price in zip(HALF_YEARS, PRICES, strict=True)]
    assert PRICE_ESTIMATE([["Datum", "Preis"], *table[::-1]]) == pytest.approx(EXPECTED)
    assert PRICE_ESTIMATE(table) == pytest.approx(EXPECTED)


def test_a_table_as_it_comes_from_a_statistics_site():
    table = [
        ["Gas prices", None, None],
        ["note", "Gas (€)", "Periode"],
        [None, "euro", None],
        *(
            [None, f"€\u00a0{p},00", y + m // 7 / 2]
            for (y, m), p in zip(HALF_YEARS, PRICES, strict=True)
        ),
        ["not yet known", ".", 2022.5],
        [None, 104, "Gemiddelde"],
        ["Source: made up", None, None],
    ]
    assert PRICE_ESTIMATE(table) == pytest.approx(EXPECTED)
    assert PRICE_ESTIMATE([[2020, 2020.5, 2021, 2021.5, 2022], PRICES]) == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([["year", "p"], [2020, 1], [2021, 2]], "has 2 prices"),
        ([["year", "p"], [2020, 1], [2021, 0], [2022, 2]], "'p' in history at 2021 is 0"),
        (
            [["year", "p"], [2020, 1], [2021, "1.234"], [2022, 2]],
            "p in row 3 of history is the text",
        ),
        ([["year", "p"], [2020, 1], [2021, "high"], [2022, 2]], "p in row 3 of history is 'high'"),
        ([["year", "p"], [2020, 1], [2020, 2], [2022, 2]], "Rows 2 and 3 .* same time"),
        ([["year", "p"], [2020, 1], ["soon", 2], [2022, 2]], "row 3 of history is 'soon'"),
        ([["date", "p"], ["1/2/2020", 1], ["1/3/2020", 2], ["1/4/2020", 2]], "read both ways"),
        ([["year", "p", "P"], [2020, 1, 1]], "two columns headed 'p'"),
        ([["year", "p"], [2020, None], [2021, None]], "has no prices"),
        ([[100], [110], [120]], "no column of times"),
        (history("cbs"), "several prices. Name one as price: gas, electricity"),
    ],
)
def test_bad_input(table, message):
    with pytest.raises(InputError, match=message):
        PRICE_ESTIMATE(table)
