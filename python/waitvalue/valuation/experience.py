"""Experience curves: costs fall by the learning rate with each doubling of installations."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise
from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np

from waitvalue import checks, limits
from waitvalue.errors import InputError, out_of_range
from waitvalue.valuation.results import frame

if TYPE_CHECKING:
    import pandas as pd

_INTERQUARTILE = 2 * NormalDist().inv_cdf(0.75)


class ExperienceCurve:
    """As in Glombik and Fromme (2024), section 3.2. `installations` are cumulative, by year."""

    def __init__(
        self,
        installations: Mapping[int, float],
        learning_rate: float,
        lowest_rate: float | None = None,
        highest_rate: float | None = None,
    ) -> None:
        points = sorted(installations.items())
        if len(points) < 2:
            raise InputError("installations needs at least two years: today and a later one.")
        for year, installed in points:
            checks.positive(f"installations in {year}", installed)
        for (_, earlier), (year, later) in pairwise(points):
            if later < earlier:
                raise out_of_range(
                    f"installations fall in {year}, to {later:g}. Enter the total installed so "
                    "far, not each year's additions."
                )
        checks.whole(
            "The span of installations, in years", points[-1][0] - points[0][0], 1, limits.YEARS
        )
        checks.rate("learning_rate", learning_rate)
        self._range = lowest_rate or 0.0, highest_rate
        if highest_rate is not None:
            checks.rate("highest_rate", highest_rate)
            checks.between("lowest_rate", self._range[0], -0.99, learning_rate)
            checks.between("highest_rate", highest_rate, learning_rate, 0.99)
        self._years, installed_by_year = np.array(points).T
        self._doublings = np.log2(installed_by_year) - math.log2(installed_by_year[0])
        self._learning_rate = learning_rate

    @property
    def doublings(self) -> float:
        return float(self._doublings[-1])

    @property
    def final_cost(self) -> float:
        """In the last year, as a share of today's."""
        return math.pow(1 - self._learning_rate, self.doublings)

    @property
    def volatility(self) -> float:
        """Puts the last year's quartiles as far apart as the costs at the two extreme rates."""
        lowest, highest = self._range
        if highest is None:
            raise InputError("volatility needs a range: give lowest_rate and highest_rate.")
        spread = self.doublings * math.log((1 - lowest) / (1 - highest))
        return spread / (_INTERQUARTILE * math.sqrt(self._years[-1] - self._years[0]))

    @property
    def trend(self) -> pd.DataFrame:
        return frame({"year": self._years, "cost": (1 - self._learning_rate) ** self._doublings})
