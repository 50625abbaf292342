import math
from datetime import date
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from references import DEFERRAL_CASES, deferral_arguments
from waitvalue import CellError, InputError
from waitvalue.cells.values import grid
from waitvalue.engines.paths import martingale_paths
from waitvalue.udfs import LSMC_ROV
from waitvalue.udfs.lsmc_rov import read_case

HEADER = ["item", "type", "amount", "driver"]
QUICK = "paths=2000"


def value(case="correlated prices", output="enpv", settings=QUICK, **changes):
    return LSMC_ROV(**deferral_arguments(case, **changes), output=output, settings=settings)


def edited(table, row, column, cell, case="correlated prices"):
    rows = deferral_arguments(case)[table]
    rows[row][column] = cell
    return {table: rows}


@pytest.mark.parametrize("name", DEFERRAL_CASES)
def test_the_exact_values_at_default_settings(name):
    exact = DEFERRAL_CASES[name]
    npv, enpv, rov, error = (value(name, key, None) for key in ("npv", "enpv", "rov", "std_error"))
    assert npv == pytest.approx(exact["npv"], abs=0.01)
    assert enpv == pytest.approx(exact["enpv"], rel=0.01)
    assert abs(enpv - exact["enpv"]) <= 4 * error + 0.001 * exact["enpv"]
    assert rov == pytest.approx(enpv - npv)
    assert value(name, "decision", None) == "wait"


def on_a_grid(investment, saving, volatility, growth, rate, max_wait, lifetime):
    """The exact ENPV with one uncertain saving, by quadrature over the log price."""
    spacing = volatility / 20
    log_price = np.arange(-1500, 1501) * spacing
    moves = np.arange(-160, 161) * spacing
    weights = np.exp(-((moves - math.log1p(growth) + volatility**2 / 2) ** 2) / (2 * volatility**2))
    annuity = sum(((1 + growth) / (1 + rate)) ** year for year in range(lifetime))
    npv = saving * annuity * np.exp(log_price) - investment
    worth = np.maximum(npv, 0)
    for _ in range(max_wait):
        worth = np.maximum(npv, np.correlate(worth, weights / weights.sum(), "same") / (1 + rate))
    return worth[1500]


@pytest.mark.parametrize(
    ("volatility", "growth", "rate"),
    [
        (0.7, 0.01, 0.06),
        (0.2, 0.05, 0.05),
        (0.2, 0.0, 0.0),
        (0.15, -0.03, -0.01),
        (0.01, 0.03, 0.08),
    ],
    ids=["very volatile", "growth equals rate", "zero rates", "negative rates", "nearly certain"],
)
def test_numerical_traps_against_quadrature(volatility, growth, rate):
    project = [HEADER, ["kit", "investment", 1000, None], ["saving", "saving", 120, "price"]]
    drivers = [["year", "price"], ["volatility", volatility], ["growth", growth], [2026, 1]]
    exact = on_a_grid(1000, 120, volatility, growth, rate, 20, 10)
    assert LSMC_ROV(project, drivers, rate, 20, 10, "enpv") == pytest.approx(exact, rel=0.005)


def test_perfectly_correlated_twins_act_as_one_price():
    project = [
        HEADER,
        ["kit", "investment", 1000],
        ["a", "saving", 70, "a"],
        ["b", "saving", 50, "b"],
    ]
    drivers = [["year", "a", "b"], ["volatility", 0.2, 0.2], [2026, 1, 1]]
    twins = [[None, "a", "b"], ["a", 1, 1], ["b", 1, 1]]
    ours = LSMC_ROV(project, drivers, 0.05, 20, 10, "enpv", None, twins)
    assert ours == pytest.approx(on_a_grid(1000, 120, 0.2, 0, 0.05, 20, 10), rel=0.005)


def test_a_project_that_pays_best_today_is_started_today():
    results = dict(value(output="all", **edited("project", 1, 2, 100), discount_rate=0.3))
    assert results["enpv"] == results["npv"] > 0
    assert (results["decision"], results["rov"], results["expected_wait"]) == ("invest", 0, 0)
    assert results["invest_probability"] == 1


def test_a_project_with_no_path_in_the_money_is_dropped():
    results = dict(value(output="all", **edited("project", 1, 2, 1e9)))
    assert (results["decision"], results["enpv"], results["invest_probability"]) == ("drop", 0, 0)
    assert results["expected_wait"] == "never"


@pytest.mark.parametrize("name", ["PV", "HP"])
def test_no_time_to_wait_is_now_or_never(name):
    assert value(name, max_wait=0) == pytest.approx(max(DEFERRAL_CASES[name]["npv"], 0), abs=0.01)


def test_timing_of_a_certain_project():
    header, *shares = value("no uncertainty", "timing")
    assert header == ["year", "share"]
    assert shares == [[year, year == 2036] for year in range(2026, 2042)]
    assert value("no uncertainty", "expected_wait") == 10


def test_the_paper_method_on_a_certain_project_by_hand():
    annuity = sum(1.04**-year for year in range(15))
    npv = [(700 * annuity - 9000 * max(1 - 0.04 * t, 0.6)) / 1.04**t for t in range(16)]
    rov = max((later - npv[0]) / 1.04**t for t, later in enumerate(npv))
    assert value("no uncertainty", "rov", "method=paper") == pytest.approx(rov)


def equations_1_to_6(case):
    """Glombik and Fromme (2024) in plain NumPy, on the paths that waitvalue draws."""
    wait, life, rate = case.max_wait, case.lifetime, case.discount_rate
    every, years = range(len(case.prices.drivers)), np.arange(wait + life)
    noise = martingale_paths(
        *case.prices.shocks(every), years[-1], case.settings.paths, [case.settings.seed]
    )
    level = {
        driver.name: driver.expected(case.prices.today + years)[:, None] * noise[:, column]
        for column, driver in enumerate(case.prices.drivers)
    }

    def total(kind):
        lines = (line for line in case.project if line.type == kind)
        return (
            sum(line.amount * level.get(line.driver, 1) for line in lines)
            / (1 + rate) ** years[:, None]
        )

    capex, savings = total("investment"), total("saving") - total("cost")
    npv = np.array([savings[t : t + life].sum(axis=0) - capex[t] for t in range(wait + 1)])  # (1)
    payoff = np.maximum(npv - case.npv, 0)  # (4)
    paths = np.arange(payoff.shape[1])
    stop = np.full(paths.size, wait)
    for t in range(wait - 1, 0, -1):
        later = payoff[stop, paths] / (1 + rate) ** (stop - t)
        holding = np.polynomial.Polynomial.fit(payoff[t], later, 3)(payoff[t])  # (5)
        stop[(holding <= payoff[t]) & (payoff[t] > 0)] = t  # (3)
    rov = np.mean(payoff[stop, paths] / (1 + rate) ** stop)  # (6)
    return case.npv + rov  # (2)


@pytest.mark.parametrize("name", ["PV", "HP_PV", "correlated prices"])
def test_the_paper_method_is_its_printed_equations(name):
    given = deferral_arguments(name)
    tables = {key: grid(given.pop(key), key) for key in ("project", "drivers", "correlation")}
    case = read_case(**tables, **given, settings={"method": "paper", "paths": 20_000})
    assert case.enpv == pytest.approx(equations_1_to_6(case), abs=0.02 * case.std_error)


@pytest.mark.parametrize("method", ["standard", "paper"])
@pytest.mark.parametrize("name", ["HP_PV", "correlated prices", "no uncertainty"])
def test_by_max_wait_agrees_with_separate_calls(name, method):
    chosen = f"paths=20000; method={method}"
    header, *table = value(name, "by_max_wait", chosen)
    assert header == ["wait", "enpv"]
    assert [wait for wait, _ in table] == list(range(DEFERRAL_CASES[name]["max_wait"] + 1))
    before = -math.inf
    for wait, enpv in table:
        alone, error = (value(name, key, chosen, max_wait=wait) for key in ("enpv", "std_error"))
        assert enpv == pytest.approx(alone, abs=4 * error + 1e-6)
        assert method == "paper" or enpv >= before - 2 * error
        before = enpv


def test_risk_of_a_lognormal_saving():
    project = [HEADER, ["kit", "investment", 200, None], ["saving", "saving", 100, "price"]]
    drivers = [["year", "price"], ["volatility", 0.3], [2026, 1]]
    header, *rows = LSMC_ROV(project, drivers, 0, 5, 2, "risk")
    npv, normal = {row[0]: row[1] for row in rows}, NormalDist()

    def quantile(share):
        return 100 * math.exp(0.3 * normal.inv_cdf(share) - 0.045) - 100

    assert header == ["statistic", "npv", "rov", "enpv"]
    assert npv == pytest.approx(
        {
            "lower_quartile": quantile(0.25),
            "median": quantile(0.5),
            "upper_quartile": quantile(0.75),
            "chance_of_loss": normal.cdf(0.15),
            "value_at_risk": -quantile(0.05),
            "expected_shortfall": 100 - 100 * normal.cdf(normal.inv_cdf(0.05) - 0.3) / 0.05,
        },
        rel=0.02,
    )
    assert rows[3][3] < rows[3][1] / 2  # Waiting avoids most losses.


def test_a_certain_project_has_no_spread():
    rows = {row[0]: row[1:] for row in value("no uncertainty", "risk")}
    assert (
        rows["lower_quartile"]
        == rows["upper_quartile"]
        == pytest.approx([-905.81, 2725.9, 1820.1], abs=0.05)
    )


def test_scenarios_differ_by_their_change_and_not_by_noise():
    def saved(seed):
        cheaper = edited("project", 1, 2, 17270, "HP")
        return value("HP", settings=f"{QUICK}; seed={seed}", **cheaper) - value(
            "HP", settings=f"{QUICK}; seed={seed}"
        )

    assert value("HP", "std_error") > 5
    assert np.median([saved(seed) for seed in range(7)]) == pytest.approx(0.3, abs=0.3)


def test_the_seed_alone_changes_the_paths():
    assert value(settings=f"{QUICK}; seed=7") != value()
    assert value(settings=f"{QUICK}; seed=7") == value(settings="SEED = 7 , paths = 2.000")


@settings(max_examples=10)
@given(st.sampled_from([1e-6, 100, 1e6]), st.sampled_from(["standard", "paper"]))
def test_amounts_in_cents_or_millions_scale_the_result(scale, method):
    header, *lines = deferral_arguments("HP_PV")["project"]
    scaled = [header, *([item, kind, amount * scale, d] for item, kind, amount, d in lines)]
    chosen = f"{QUICK}; method={method}"
    assert value("HP_PV", settings=chosen, project=scaled) == pytest.approx(
        scale * value("HP_PV", settings=chosen), rel=1e-6
    )


@settings(max_examples=15)
@given(st.randoms(use_true_random=False))
def test_order_and_case_of_rows_and_columns_change_nothing(random):
    def shuffled(rows, fixed_columns=0):
        columns = list(range(fixed_columns, len(rows[0])))
        order = [*range(fixed_columns), *random.sample(columns, len(columns))]
        body = random.sample(rows[1:], len(rows) - 1)
        loud = [[c.upper() if isinstance(c, str) else c for c in row] for row in (rows[0], *body)]
        return [[row[column] for column in order] for row in loud]

    case = deferral_arguments("correlated prices")
    tables = {name: shuffled(case[name]) for name in ("project", "drivers")}
    ours = value(**tables, correlation=shuffled(case["correlation"], 1))
    assert ours == pytest.approx(value(), rel=1e-6)


def test_tables_as_people_lay_them_out():
    project = [
        ["My project", None, None, None, None, None],
        [None] * 6,
        [None, " Item", "TYPE", "Amount (€)", "note", "Driver\u00a0"],
        [None, "heat pump", "Investment", "€ 6.000,00", "quote", "-"],
        [None] * 6,
        [None, "gas", "savings", "1500", None, "Gas"],
        [None, "power", "cost", "4 500", None, "power"],
        [None, "Total", None, 12000, None, None],
        *[[None] * 6] * 1000,
    ]
    drivers = [
        ["Prices"],
        ["Year", "gas", "source", "power"],
        ["unit", "€/m3", None, "€/kWh"],
        [date(2026, 1, 1), "1,1", "tariff sheet", "0,27"],
        ["Volatility", "13%", None, "9 %"],
        ["growth", 0.03, None, 0.01],
    ]
    correlation = [["Correlation"], ["x", "power", "gas"], ["power", 1], ["gas", "0,6", 1]]
    assert value(project=project, drivers=drivers, correlation=correlation) == value()


def test_years_may_run_across():
    assert (
        value(drivers=list(zip(*deferral_arguments("correlated prices")["drivers"], strict=True)))
        == value()
    )


IMPOSSIBLE = [
    [None, "gas", "electricity", "pv_cost"],
    ["gas", 1, 0.9, 0.9],
    ["electricity", 0.9, 1, -0.9],
    ["pv_cost", 0.9, -0.9, 1],
]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (edited("project", 2, 2, None), "amount in row 3 of project is blank"),
        (edited("project", 2, 2, "1.500"), "row 3 of project is the text '1.500', which can mean"),
        (edited("project", 2, 1, "income"), "type in row 3 of project is 'income'.*saving"),
        (edited("project", 2, 3, "gass"), "row 3 of project is 'gass'.*Did you mean 'gas'"),
        (edited("project", 0, 3, "drivers"), "column 'drivers' but none headed 'driver'"),
        (edited("project", 0, 3, "index"), "no column is headed 'driver'"),
        (edited("project", 0, 0, "amount"), "two columns headed 'amount'"),
        (edited("project", 1, 2, CellError("#REF!")), "project, row 2, column 3 holds the error"),
        ({"project": [HEADER]}, "project has no lines"),
        ({"project": None}, "project is blank"),
        (
            {"project": [HEADER, ["a", "cost", 1], ["b", "cost", 2], ["Total", "cost", 3]]},
            "row 4 of project, 'Total', looks like the total",
        ),
        (edited("drivers", 1, 1, -0.1), "volatility of driver 'gas' is -0.1, but cannot be neg"),
        (edited("drivers", 1, 1, 13), "volatility of driver 'gas' is 13.*enter 13%"),
        (edited("drivers", 1, 1, 0.95), "too rare to simulate"),
        (edited("drivers", 1, 2, None), "volatility of power in row 2 of drivers is blank"),
        (edited("drivers", 3, 2, None), "power in 2026 in row 4 of drivers is blank"),
        (edited("drivers", 2, 0, "growht"), "year in row 3 of drivers is 'growht'"),
        (edited("drivers", 2, 0, 2026), "Rows 3 and 4 of drivers are both for 2026"),
        (edited("drivers", 1, 0, "note"), "no row labelled 'volatility'"),
        (edited("correlation", 1, 2, 0.5), "given as both 0.5 and 0.6"),
        (edited("correlation", 1, 2, 60), "is 60. Enter a number from -1 to 1"),
        (edited("correlation", 1, 1, 0.9), "must be 1"),
        (edited("correlation", 0, 2, "oil"), "'oil' along its top"),
        ({"correlation": [[1, 0.6], [0.6, 1]]}, "needs the drivers' names"),
        ({"correlation": [[None, "gas", "power"], ["gas", 1], ["power", None, 1]]}, "is blank"),
        ({"case": "PV", "correlation": IMPOSSIBLE}, "impossible.*electricity, gas, pv_cost"),
        ({"discount_rate": 5}, "discount_rate is 5.*enter 5%"),
        ({"max_wait": 2.5}, "max_wait is 2.5. Enter a whole number"),
        ({"max_wait": 2045}, "max_wait is 2,045. Enter a whole number from 0 to 200"),
        ({"lifetime": 0}, "lifetime is 0"),
    ],
)
def test_bad_input_names_the_place_and_the_remedy(changes, message):
    with pytest.raises(InputError, match=message) as raised:
        value(**changes)
    assert value(output="check", **changes) == str(raised.value)
