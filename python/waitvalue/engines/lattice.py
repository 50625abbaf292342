"""Optimal stopping on a recombining binomial lattice.

Stopping at step n pays `slope[n] * level + intercept[n]`, where the level starts at 1. Never
stopping pays 0. In a tree, the column is the step and the row is the number of down moves.
"""

import math
from typing import NamedTuple

import numpy as np

from waitvalue.engines.jit import Floats, kernel, lean_kernel

# Far nodes of a deep lattice carry no probability. Capping their level prevents overflow,
# and flushing their values to zero keeps denormals from slowing the sweep tenfold.
_LARGEST_LOG_LEVEL = 300.0
_NEGLIGIBLE = 1e-280
# By Hoeffding's inequality, the down moves stray more than this times the root of the step from
# their mean with a chance below 1e-17. Such nodes cannot change a float, so the sweep skips them.
_REACH = 4.5


class Lattice(NamedTuple):
    """In one step the log level moves by `drift` plus or minus `spread`."""

    spread: float
    drift: float
    up_probability: float
    discount: float

    @property
    def is_proper(self) -> bool:
        return 0.0 <= self.up_probability <= 1.0

    @property
    def mean_move(self) -> float:
        up, down = math.exp(self.drift + self.spread), math.exp(self.drift - self.spread)
        return down + self.up_probability * (up - down)


class Trees(NamedTuple):
    """Square arrays, NaN below the diagonal."""

    level: Floats
    payoff: Floats
    value: Floats


def cox_ross_rubinstein(volatility: float, growth: float, rate: float, dt: float) -> Lattice:
    """Cox, Ross and Rubinstein (1979). Too little volatility leaves it without a probability."""
    spread = volatility * math.sqrt(dt)
    if spread == 0:
        return Lattice(0.0, 0.0, math.nan, math.exp(-rate * dt))
    probability = (math.expm1(growth * dt) - math.expm1(-spread)) / (2 * math.sinh(spread))
    return Lattice(spread, 0.0, probability, math.exp(-rate * dt))


def drift_centred(volatility: float, growth: float, rate: float, dt: float) -> Lattice:
    """A lattice that follows the mean, so that its probability is proper at any volatility."""
    spread = volatility * math.sqrt(dt)
    return Lattice(spread, growth * dt, 1 / (1 + math.exp(spread)), math.exp(-rate * dt))


def stopping_value(lattice: Lattice, slope: Floats, intercept: Floats) -> float:
    """Today's value of the best stopping rule, in memory linear in the steps."""
    return _finite(_roll_back(*lattice, slope, intercept, np.zeros((4, slope.size + 1))))


def stopping_trees(lattice: Lattice, slope: Floats, intercept: Floats, renewal: int = 0) -> Trees:
    """Every node. With `renewal`, stopping also pays the same right again that many steps on."""
    size = slope.size
    step, downs = np.arange(size), np.arange(size)[:, None]
    log_level = np.clip(lattice.spread * (step - 2 * downs), None, _LARGEST_LOG_LEVEL)
    level = np.where(downs <= step, np.exp(log_level + lattice.drift * step), np.nan)
    payoff = np.ascontiguousarray((slope * level + intercept).T)
    value = np.full((size, size), np.nan)
    up = lattice.discount * lattice.up_probability
    down = lattice.discount - up
    renewal_weights = np.ones(1)
    for _ in range(min(renewal, size)):
        renewal_weights = np.convolve(renewal_weights, [up, down])
    _fill_values(up, down, renewal_weights, payoff, value)
    _finite(value[0, 0])
    return Trees(level, payoff.T, value.T)


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise OverflowError("the lattice's values exceed the range of a float")
    return float(value)


@lean_kernel
def _roll_back(
    spread: float,
    drift: float,
    up_probability: float,
    discount: float,
    slope: Floats,
    intercept: Floats,
    scratch: Floats,
) -> float:
    last = slope.size - 1
    # Steps alternate between two sets of levels; keeping them apart makes each sweep contiguous.
    levels, later, now, half_fall = scratch[:2], scratch[2], scratch[3], math.exp(-spread)
    for downs in range(last + 1):
        levels[0, downs] = math.exp(min(spread * (last - 2 * downs), _LARGEST_LOG_LEVEL))
        levels[1, downs] = levels[0, downs] * half_fall
    up = discount * up_probability
    down = discount - up
    # The share of down moves to expect, and to expect when paths are weighted by their level.
    falls = 1 - up_probability
    weighted_falls = falls / (falls + up_probability * math.exp(2 * spread))
    for step in range(last, -1, -1):
        first, end = 0, step + 1
        if 0 <= falls <= 1:
            reach = _REACH * math.sqrt(step) + 1
            first, end = (
                max(int(step * weighted_falls - reach), 0),
                min(int(step * falls + reach) + 1, end),
            )
        level = levels[(last - step) % 2, (last - step) // 2 + first :]
        after_rise, after_fall, values = later[first:], later[first + 1 :], now[first:]
        gain, base = slope[step] * (math.exp(drift * step) if drift else 1.0), intercept[step]
        # Without this max, Numba keeps its test for negative indices and the loop stays scalar.
        for node in range(max(end - first, 0)):
            best = max(up * after_rise[node] + down * after_fall[node], gain * level[node] + base)
            values[node] = best if best > _NEGLIGIBLE else 0.0
        later, now = now, later
    return float(later[0])


@kernel
def _fill_values(
    up: float, down: float, renewal_weights: Floats, payoff: Floats, value: Floats
) -> None:
    last, renewal = payoff.shape[0] - 1, renewal_weights.size - 1
    for step in range(last, -1, -1):
        for downs in range(step + 1):
            if renewal > 0 and step + renewal <= last:
                renewed = value[step + renewal, downs:]
                for more in range(renewal + 1):
                    payoff[step, downs] += renewal_weights[more] * renewed[more]
            hold = 0.0
            if step < last:
                hold = up * value[step + 1, downs] + down * value[step + 1, downs + 1]
            value[step, downs] = max(hold, payoff[step, downs], 0.0)
