import math

import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from references import PUTS
from waitvalue import InputError
from waitvalue.udfs import OPTION_VALUE

GREEKS = ("delta", "gamma", "vega", "theta", "rho")


def published_put(row, output, settings):
    return OPTION_VALUE(
        "put", row["S"], row["K"], row["sigma"], row["r"], row["T"], 0, output, settings
    )


def quantlib(kind, spot, strike, volatility, rate, years, payout, american=False):
    today, days = ql.Date(1, 1, 2030), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(spot)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, payout, days)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, rate, days)),
        ql.BlackVolTermStructureHandle(
            ql.BlackConstantVol(today, ql.NullCalendar(), volatility, days)
        ),
    )
    expiry = today + 365 * years
    option = ql.VanillaOption(
        ql.PlainVanillaPayoff(ql.Option.Call if kind == "call" else ql.Option.Put, strike),
        ql.AmericanExercise(today, expiry) if american else ql.EuropeanExercise(expiry),
    )
    option.setPricingEngine(
        ql.FdBlackScholesVanillaEngine(process, 2000, 1000) if american
        else ql.AnalyticEuropeanEngine(process)
    )  # fmt: skip
    return option


@pytest.mark.parametrize("row", PUTS, ids=lambda r: f"{r['S']}-{r['sigma']}-{r['T']}")
def test_the_twenty_puts_of_longstaff_and_schwartz(row):
    simulated = f"method=lsmc; steps={row['dates']:.0f}"
    assert published_put(row, 0, "steps=5000") == pytest.approx(
        row["recomputed_american"], abs=0.002
    )
    assert published_put(row, 0, simulated) == pytest.approx(row["recomputed_bermudan"], abs=0.03)
    assert 0 < published_put(row, "std_error", simulated) < row["published_se"]
    european = published_put(row, 0, "method=black_scholes")
    assert european == pytest.approx(row["recomputed_european"], abs=1e-5)


@pytest.mark.parametrize("kind", ["call", "put"])
@pytest.mark.parametrize(
    ("settings", "tolerance"), [("method=black_scholes", 1e-5), ("exercise=european", 0.01)]
)
def test_european_greeks_equal_quantlibs(kind, settings, tolerance):
    terms = kind, 100, 95, 0.3, 0.05, 2, 0.02
    ours, theirs = dict(OPTION_VALUE(*terms, "all", settings)), quantlib(*terms)
    for greek in GREEKS:
        assert ours[greek] == pytest.approx(getattr(theirs, greek)(), rel=tolerance), greek


@pytest.mark.parametrize(
    "terms",
    [
        ("put", 36, 40, 0.2, 0.06, 1, 0.0),
        ("call", 100, 90, 0.3, 0.03, 2, 0.08),
        ("call", 100, 100, 0.2, -0.02, 3, 0.0),
        ("put", 100, 100, 0.2, 0.0, 3, 0.0),
        ("put", 100, 100, 0.2, -0.01, 3, -0.04),
    ],
)
def test_american_options_equal_finite_differences(terms):
    ours, theirs = dict(OPTION_VALUE(*terms, "all", "steps=2000")), quantlib(*terms, american=True)
    assert ours["value"] == pytest.approx(theirs.NPV(), rel=5e-4)
    for greek in ("delta", "gamma", "theta"):
        assert ours[greek] == pytest.approx(getattr(theirs, greek)(), rel=0.01), greek


def test_the_perpetual_example_of_the_thesis():
    # Section 2.3.3: no growth and a 10% discount rate, so the payout yield is 10% too.
    terms = "defer", 1000, 1000, 0.2, 0.1, 100, 0.1
    closed = dict(OPTION_VALUE(*terms, "all", "method=perpetual"))
    assert closed["threshold"] == pytest.approx(1560, abs=5)
    assert closed["value"] == pytest.approx(OPTION_VALUE(*terms, 0, "steps=20000"), rel=0.002)
    assert closed["theta"] == 0


def test_the_perpetual_put_of_merton():
    gamma = 2 * 0.06 / 0.2**2
    expected = 40 / (1 + gamma) * ((1 + gamma) * 36 / (gamma * 40)) ** -gamma
    assert OPTION_VALUE("put", 36, 40, 0.2, 0.06, 1, 0, 0, "method=perpetual") == pytest.approx(
        expected
    )


def test_a_call_with_a_payout_and_no_strike_is_exercised_at_any_value():
    for strike in (0, 5e-324):
        threshold = OPTION_VALUE("call", 36, strike, 0.2, 0.06, 1, 0.05, "threshold")
        assert threshold == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("years", [0, 5e-324, 1e-17])
def test_theta_at_expiry_is_the_interest_on_the_strike(years):
    theta = OPTION_VALUE("call", 50, 40, 0.2, 0.06, years, 0, "theta")
    assert theta == pytest.approx(-0.06 * 40, rel=1e-4)


def test_below_its_threshold_a_put_is_exercised():
    threshold = OPTION_VALUE("put", 36, 40, 0.2, 0.06, 1, 0, "threshold")
    below, above = threshold - 0.01, threshold + 0.05
    assert OPTION_VALUE("put", below, 40, 0.2, 0.06, 1) == pytest.approx(40 - below, abs=1e-9)
    assert OPTION_VALUE("put", above, 40, 0.2, 0.06, 1) > 40 - above + 1e-6
    assert OPTION_VALUE("call", 36, 40, 0.2, 0.06, 1, 0, "threshold") == "never"


@pytest.mark.parametrize(
    ("kind", "factor", "plain"), [("expand", 1.3, "call"), ("contract", 0.7, "put")]
)
def test_expanding_and_contracting_are_options_on_a_part(kind, factor, plain):
    ours = OPTION_VALUE(kind, 100, 28, 0.3, 0.05, 2, 0.02, 0, f"factor={factor}")
    assert ours == pytest.approx(quantlib(plain, 30, 28, 0.3, 0.05, 2, 0.02, True).NPV(), rel=1e-3)


@pytest.mark.parametrize("method", ["lattice", "lsmc"])
@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        (("call", 100, 100, 0, 0.05, 2), 100 - 100 * math.exp(-0.1)),
        (("put", 90, 100, 0, 0.05, 2), 10),
        (("put", 10, 100, 0.2, 0.05, 2), 90),
        (("put", 1000, 1, 0.1, 0.05, 1), 0),
        (("call", 120, 100, 0.2, 0.05, 0), 20),
        (("call", 120, 0, 0.2, 0.05, 1), 120),
    ],
    ids=["certain", "certain put", "exercise today", "never in the money", "expired", "free"],
)
def test_degenerate_cases(method, terms, expected):
    results = dict(OPTION_VALUE(*terms, 0, "all", f"method={method}; paths=2000"))
    assert results["value"] == pytest.approx(expected, abs=1e-8)


def test_one_step_by_hand():
    up = math.exp(0.2)
    probability = (math.exp(0.05) - 1 / up) / (up - 1 / up)
    expected = math.exp(-0.05) * probability * (100 * up - 100)
    assert OPTION_VALUE("call", 100, 100, 0.2, 0.05, 1, 0, 0, "steps=1") == pytest.approx(expected)


def test_a_deep_wide_lattice_does_not_overflow():
    ours = OPTION_VALUE("call", 100, 100, 1.2, 0.05, 30, 0, 0, "steps=20000")
    assert ours == pytest.approx(quantlib("call", 100, 100, 1.2, 0.05, 30, 0).NPV(), rel=1e-4)


@given(
    st.floats(1, 200), st.floats(0, 1), st.floats(-0.05, 0.2), st.floats(0, 20), st.floats(0, 0.1)
)
def test_put_call_parity_on_the_lattice(spot, volatility, rate, years, payout):
    call, put = (
        OPTION_VALUE(
            kind, spot, 100, volatility, rate, years, payout, 0, "exercise=european; steps=60"
        )
        for kind in ("call", "put")
    )
    forward = spot * math.exp(-payout * years) - 100 * math.exp(-rate * years)
    assert call - put == pytest.approx(forward, abs=1e-7)


@pytest.mark.parametrize(
    ("kind", "volatility", "settings", "message"),
    [
        ("cal", 0.2, None, "Did you mean 'call'"),
        ("put", 20, None, "If you meant 20%"),
        ("expand", 0.2, None, "needs the setting factor"),
        ("expand", 0.2, "factor=0.3", "must be above 1"),
        ("put", 0.2, "factor=2", "no meaning for 'put'"),
        ("put", 0.2, "method=black_scholes; exercise=american", "only European"),
        ("put", 0.2, "method=perpetual; exercise=european", "no expiry"),
        ("put", 0.2, "method=lsmc; paths=5e6; steps=2000", "Use at most 124,937 paths"),
        ("call", 1.9, "method=lsmc", "too rare to simulate"),
    ],
)
def test_bad_input(kind, volatility, settings, message):
    with pytest.raises(InputError, match=message):
        OPTION_VALUE(kind, 36, 40, volatility, 0.06, 4, None, None, settings)
