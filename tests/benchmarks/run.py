"""Times waitvalue against its peers on one thread: python tests/benchmarks/run.py

Needs: pip install ".[test]" && pip install --no-deps longstaff-schwartz
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import QuantLib as ql
from longstaff_schwartz.algorithm import longstaff_schwartz_american_option_quadratic
from longstaff_schwartz.stochastic_process import GeometricBrownianMotion
from timing import fastest

from waitvalue import Option, OptionSettings, value_option


def peer_simulation():
    times = np.linspace(0, 1, 51)
    paths = 36 * GeometricBrownianMotion(0.06, 0.2).simulate(
        times, 100_000, np.random.RandomState(1)
    )
    return longstaff_schwartz_american_option_quadratic(paths, times, 0.06, 40)


def peer_lattice():
    today, days = ql.Date(1, 1, 2030), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    process = ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(36)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, 0.06, days)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.2, days)),
    )
    put = ql.VanillaOption(
        ql.PlainVanillaPayoff(ql.Option.Put, 40), ql.AmericanExercise(today, today + 365)
    )
    put.setPricingEngine(ql.BinomialVanillaEngine(process, "crr", 10_000))
    return put.NPV()


for name, peer, settings in (
    ("longstaff-schwartz", peer_simulation, OptionSettings(method="lsmc")),
    ("QuantLib lattice", peer_lattice, OptionSettings(steps=10_000)),
):
    theirs, their_value = fastest(peer)
    ours, result = fastest(lambda s=settings: value_option(Option("put", 36, 40, 0.2, 0.06, 1), s))
    print(f"{name}: {theirs / ours:.1f} x ({their_value:.4f} against {result.value:.4f})")
