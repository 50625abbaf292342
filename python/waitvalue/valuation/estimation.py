"""Growth, volatility and correlation from price histories of any spacing."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from waitvalue import checks
from waitvalue.engines.jit import Floats
from waitvalue.errors import InputError
from waitvalue.valuation.results import frame

if TYPE_CHECKING:
    import pandas as pd

History = Mapping[float, float]  # price by time in years, such as 2011.5
_FEWEST_PRICES = 3


@dataclass(frozen=True)
class PriceEstimate:
    """A geometric Brownian motion: the mean and standard deviation of yearly log changes."""

    log_growth: float
    volatility: float
    observations: int
    latest_year: float
    latest_price: float

    @property
    def growth(self) -> float:
        """Yearly growth of the expected price, as a Measure and a Driver take it."""
        return math.expm1(min(self.log_growth + self.volatility**2 / 2, 700))

    @property
    def median_growth(self) -> float:
        """Yearly growth of the median price, which van Cann (2011) takes for the expected one."""
        return math.expm1(min(self.log_growth, 700))

    @property
    def binomial_volatility(self) -> float:
        """The volatility as a Measure takes it under annual compounding."""
        return math.expm1(min(self.volatility, 700))


def estimate_price(history: History, name: str = "history") -> PriceEstimate:
    """With even spacing these are the sample figures of van Cann (2011), appendix J."""
    drift, shocks = _drift_and_shocks(history, name)
    volatility = math.sqrt(shocks @ shocks / (shocks.size - 1))
    return PriceEstimate(drift, volatility, len(history), max(history), history[max(history)])


def estimate_correlation(histories: Mapping[str, History]) -> pd.DataFrame:
    """The correlation of log changes, over the times at which every price is known."""
    times = set.intersection(*(set(history) for history in histories.values()))
    place = "The part of history in which every price is known"
    shocks = np.array(
        [_drift_and_shocks({t: h[t] for t in times}, place)[1] for h in histories.values()]
    )
    norms = np.linalg.norm(shocks, axis=1, keepdims=True)
    units = np.divide(shocks, norms, out=np.zeros_like(shocks), where=norms > 1e-12)
    matrix = np.clip(units @ units.T, -1, 1)
    np.fill_diagonal(matrix, 1.0)
    return frame({"": list(histories), **dict(zip(histories, matrix, strict=True))})


def _drift_and_shocks(history: History, name: str) -> tuple[float, Floats]:
    """Each change less its drift, scaled to one year."""
    if len(history) < _FEWEST_PRICES:
        raise InputError(
            f"{name} has {len(history)} prices. Give at least {_FEWEST_PRICES}, and better 10."
        )
    for time, price in history.items():
        checks.finite(f"A time in {name}", time)
        checks.positive(f"{name} at {time:g}", price)
    times, prices = np.array(sorted(history.items())).T
    spans, changes = np.diff(times), np.diff(np.log(prices))
    drift = float(changes.sum() / spans.sum())
    return drift, (changes - drift * spans) / np.sqrt(spans)
