"""Closed forms. Rates are continuous; `sign` is +1 for a call and -1 for a put."""

import math

import numpy as np

from waitvalue.engines.jit import Floats


def annuity(net_growth: float, years: Floats, payments_per_year: int) -> Floats:
    """The sum of exp(net_growth u / m) / m over u = 1 .. m years: 1 a year, paid in arrears."""
    per_payment = net_growth / payments_per_year
    if abs(per_payment) < 1e-100:
        return years
    return np.expm1(net_growth * years) / (-payments_per_year * math.expm1(-per_payment))


def black_scholes(
    sign: int, spot: float, strike: float, volatility: float, rate: float, payout: float, t: float
) -> float:
    """A European option (Black and Scholes, 1973; Merton, 1973)."""
    asset, cash = spot * math.exp(-payout * t), strike * math.exp(-rate * t)
    deviation = volatility * math.sqrt(t)
    if deviation == 0 or asset == 0 or cash == 0:
        return max(sign * (asset - cash), 0.0)
    d1 = (math.log(asset) - math.log(cash)) / deviation + deviation / 2
    value = sign * (asset * _normal_cdf(sign * d1) - cash * _normal_cdf(sign * (d1 - deviation)))
    return max(value, 0.0)


def perpetual_threshold(
    sign: int, strike: float, volatility: float, rate: float, payout: float
) -> float:
    """The level at which to exercise an option that never expires (McDonald and Siegel, 1986)."""
    if sign > 0 and payout == 0:
        return math.inf
    return strike / (1 - _inverse_exponent(sign, volatility, rate, payout))


def perpetual(
    sign: int, spot: float, strike: float, volatility: float, rate: float, payout: float
) -> float:
    """An American option that never expires. Needs rate > 0, and payout >= 0 for a call."""
    threshold = perpetual_threshold(sign, strike, volatility, rate, payout)
    if math.isinf(threshold):
        return spot
    inverse = _inverse_exponent(sign, volatility, rate, payout)
    if sign * (spot - threshold) >= 0 or inverse == 0 or threshold == 0:
        return max(sign * (spot - strike), 0.0)
    return sign * (threshold - strike) * math.pow(spot / threshold, 1 / inverse)


def _inverse_exponent(sign: int, volatility: float, rate: float, payout: float) -> float:
    """1 / beta of the fundamental quadratic, which unlike beta stays finite at no volatility."""
    drift = rate - payout - volatility**2 / 2
    return (drift + sign * math.sqrt(drift**2 + 2 * rate * volatility**2)) / (2 * rate)


def _normal_cdf(x: float) -> float:
    return math.erfc(-x / math.sqrt(2)) / 2
