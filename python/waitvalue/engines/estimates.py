"""What a stopping rule is worth, with its standard error, and how much a better one could add."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from waitvalue.engines.jit import Floats, Singles, kernel
from waitvalue.engines.longstaff_schwartz import Rule, Stopping, follow, stops_at
from waitvalue.engines.paths import REPLICATES
from waitvalue.engines.threads import for_each

Draw = Callable[[int, int], Singles]  # (paths, a number that picks them) to levels
_OUTER_PATHS, _INNER_PATHS, _INNER_SETS = 640, 1024, 16


class Estimate(NamedTuple):
    mean: float
    error: float


def estimate(stopping: Stopping, deadline: int = -1) -> Estimate:
    """The mean payoff, less as much of the surprises as makes it steadiest."""
    means = _controlled_means(stopping.cash[deadline], stopping.surprise[deadline], REPLICATES)
    return _from_replicates(means * stopping.rule.unit)


def estimate_each_deadline(stopping: Stopping) -> list[Estimate]:
    return for_each(partial(estimate, stopping), len(stopping.cash), stopping.cash.size)


def duality_gap(rule: Rule, draw: Draw) -> Estimate:
    """No rule beats this one by more, on average (Andersen and Broadie, 2004).

    Wherever stopping may be best, inner paths value going on under the rule. A path's gap is the
    most that hindsight about those values could have gained. Their noise only widens the gap.
    """
    outer, last = draw(_OUTER_PATHS, 0), len(rule.forms) - 1
    inner = [draw(_INNER_PATHS, 1 + number) for number in range(_INNER_SETS)]
    gap, forgone = np.zeros((2, outer.shape[2]))
    for date in range(1, last + 1):
        payoff, may, does = stops_at(rule, outer, date)
        going_on = np.zeros_like(gap)
        for path in np.flatnonzero(may) if date < last else ():
            later = follow(rule, inner[path % _INNER_SETS], date, outer[date, rule.factors, path])
            going_on[path] = _controlled_means(later.cash[0], later.surprise[0], 1)[0]
        gain = forgone + np.where(does, 0.0, payoff - going_on)
        gap = np.where(may, np.maximum(gap, gain), gap)
        forgone += np.where(does, going_on - payoff, 0.0)
    gap = np.maximum(gap, forgone)  # never stopping
    return _from_replicates(gap.reshape(REPLICATES, -1).mean(axis=1) * rule.unit)


def _from_replicates(means: Floats) -> Estimate:
    mean, count = float(means.sum()) / means.size, means.size
    return Estimate(mean, math.dist(means, [mean] * count) / math.sqrt(count * (count - 1)))


@kernel
def _controlled_means(cash: Singles, control: Singles, groups: int) -> Floats:
    """Each group's mean of the cash less its regression on a control with mean zero."""
    size = cash.size // groups
    means, offsets = np.empty(groups), np.empty(groups)
    products = squares = 0.0
    for group in range(groups):
        paid, noise = cash[group * size :], control[group * size :]
        total = offset = 0.0
        for i in range(size):
            total += np.float64(paid[i])
            offset += np.float64(noise[i])
            products += np.float64(paid[i]) * noise[i]
            squares += np.float64(noise[i]) * noise[i]
        means[group], offsets[group] = total / size, offset / size
    variance = squares / cash.size - offsets.mean() ** 2
    covariance = products / cash.size - means.mean() * offsets.mean()
    slope = min(max(covariance / variance, 0.0), 1.5) if variance > 1e-30 else 0.0
    return means - slope * offsets
