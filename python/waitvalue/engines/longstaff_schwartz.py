"""Optimal stopping by least squares (Longstaff and Schwartz, 2001).

Stopping on date t pays `constant[t] + weights[t] @ levels[t]`, discounted to today. Never
stopping pays 0. Date 0 is left to the caller, who compares its payoff with the mean found here.
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from waitvalue.engines.jit import Floats, kernel

Dates = NDArray[np.int16]
Regression = Literal["martingale", "in_the_money", "all_paths"]
NEVER = -1
_BLOCK = 512  # paths whose regressors fit in the first-level cache
_PILOT = 2048  # paths that centre and scale the regressors


class Payoff(NamedTuple):
    constant: Floats  # by date
    weights: Floats  # by date and factor


class Stopping(NamedTuple):
    cash: Floats  # by path, discounted to today
    date: Dates  # by path, or NEVER


def stop_optimally(
    payoff: Payoff, levels: Floats, degree: int, regression: Regression = "martingale"
) -> Stopping:
    """Fit the stopping rule backwards. No path stops out of the money.

    `in_the_money` and `all_paths` regress on powers of the payoff, over those paths.
    `martingale` needs levels that are martingales, and uses that twice. A path whose next
    payoff is expected to be higher neither stops nor enters the fit. And all amounts are divided
    by the path's size, which bounds the regressors, so that a few extreme paths cannot bend it.
    """
    last, factors, paths = len(payoff.constant) - 1, levels.shape[1], levels.shape[2]
    stopping = Stopping(np.zeros(paths), np.full(paths, NEVER, dtype=np.int16))
    terms = degree + 1 + (2 * factors if factors > 1 else 0)
    for date in range(last, 0, -1):
        forms = _linear_forms(payoff, date, regression)
        coefficients, centring = np.zeros(terms), np.array([0.0, 1.0])
        if date < last:
            centring = _centring(levels[date], forms, regression == "all_paths")
            gram, moments = np.zeros((terms, terms)), np.zeros(terms)
            everywhere = regression == "all_paths"
            _accumulate(levels[date], forms, centring, everywhere, stopping.cash, gram, moments)
            coefficients = least_squares(gram, moments)
        _stop_where_best(levels[date], forms, centring, coefficients, date, *stopping)
    return stopping


def least_squares(gram: Floats, moments: Floats) -> Floats:
    """Solve normal equations, leaving out what constant or collinear regressors cannot tell."""
    norms = np.sqrt(np.diag(gram))
    norms[norms == 0] = 1.0
    eigenvalues, vectors = np.linalg.eigh(gram / np.outer(norms, norms))
    kept = eigenvalues > 1e-11 * eigenvalues.max(initial=0.0)
    vectors = vectors[:, kept]
    solution: Floats = vectors @ (vectors.T @ (moments / norms) / eigenvalues[kept]) / norms
    return solution


def mean_and_error(cash: Floats, controls: Floats) -> tuple[float, float]:
    """The mean over mirrored paths and its standard error. `controls` are rows with mean zero."""
    pairs = cash.size // 2
    paired = (cash[:pairs] + cash[pairs:]) / 2
    offsets = (controls[:, :pairs] + controls[:, pairs:]) / 2
    centred = offsets - offsets.mean(axis=1, keepdims=True)
    paired -= least_squares(centred @ centred.T, centred @ (paired - paired.mean())) @ offsets
    return float(paired.mean()), float(paired.std(ddof=1 + len(controls)) / np.sqrt(pairs))


def stopped_levels(levels: Floats, date: Dates, last: int) -> Floats:
    """Each factor's level where its path stops. A stopped martingale keeps its mean."""
    return levels[np.where(date == NEVER, last, date), :, np.arange(date.size)].T


def _linear_forms(payoff: Payoff, date: int, regression: Regression) -> Floats:
    """Rows for the payoff, the hurdle it must clear and the size: weights, then a constant."""
    rows = np.column_stack([payoff.weights, payoff.constant])
    forms = np.zeros((3, rows.shape[1]))
    forms[0] = rows[date]
    if regression == "martingale":
        forms[1] = rows[date + 1] if date + 1 < len(rows) else 0.0
        forms[2] = np.abs(rows[date:]).max(axis=0)
    if forms[2, -1] == 0:
        forms[2, -1] = 1e-9 * forms[2].sum() or np.abs(rows).max() or 1.0
    return forms


def _centring(levels: Floats, forms: Floats, everywhere: bool) -> Floats:
    payoff, hurdle, size = forms[:, :-1] @ levels[:, :_PILOT] + forms[:, -1:]
    relative = (payoff / size)[everywhere | (payoff > np.maximum(hurdle, 0))]
    if relative.size < 8 or relative.std() < 1e-9 * abs(relative.mean()):
        return np.array([0.0, 1.0])
    return np.array([relative.mean(), 1 / (relative.std() or 1.0)])


@kernel
def _fill_block(
    levels: Floats, start: int, forms: Floats, centring: Floats, amounts: Floats, basis: Floats
) -> int:
    """Fill `amounts` with payoff, hurdle and 1 / size, and `basis` with the regressors."""
    factors, count = levels.shape[0], min(_BLOCK, levels.shape[1] - start)
    for form in range(3):
        amount = amounts[form]
        amount[:] = forms[form, factors]
        for factor in range(factors):
            weight, level = forms[form, factor], levels[factor, start:]
            for i in range(count):
                amount[i] += weight * level[i]
    payoff, hurdle, scale, index = amounts[0], amounts[1], amounts[2], basis[1]
    centre, stretch = centring[0], centring[1]
    basis[0, :] = 1.0
    for i in range(count):
        hurdle[i] = max(hurdle[i], 0.0)
        scale[i] = 1 / scale[i]
        index[i] = (payoff[i] * scale[i] - centre) * stretch
    shares = factors if factors > 1 else 0
    powers = basis.shape[0] - 2 * shares
    for power in range(2, powers):
        lower, higher = basis[power - 1], basis[power]
        for i in range(count):
            higher[i] = lower[i] * index[i]
    for factor in range(shares):
        weight, level = forms[2, factor], levels[factor, start:]
        share, crossed = basis[powers + 2 * factor], basis[powers + 2 * factor + 1]
        for i in range(count):
            share[i] = weight * level[i] * scale[i]
        for i in range(count):
            crossed[i] = share[i] * index[i]
    return count


@kernel
def _accumulate(
    levels: Floats,
    forms: Floats,
    centring: Floats,
    everywhere: bool,
    cash: Floats,
    gram: Floats,
    moments: Floats,
) -> None:
    terms = moments.size
    amounts, basis, masked = np.empty((3, _BLOCK)), np.empty((terms, _BLOCK)), np.empty(_BLOCK)
    payoff, hurdle, scale = amounts[0], amounts[1], amounts[2]
    for start in range(0, cash.size, _BLOCK):
        count = _fill_block(levels, start, forms, centring, amounts, basis)
        later = cash[start:]
        for row in range(terms):
            regressor, total = basis[row], 0.0
            for i in range(count):
                masked[i] = regressor[i] * (everywhere | (payoff[i] > hurdle[i]))
                total += masked[i] * later[i] * scale[i]
            moments[row] += total
            for column in range(row + 1):
                other, total = basis[column], 0.0
                for i in range(count):
                    total += masked[i] * other[i]
                gram[row, column] += total
                gram[column, row] = gram[row, column]


@kernel
def _stop_where_best(
    levels: Floats,
    forms: Floats,
    centring: Floats,
    coefficients: Floats,
    date: int,
    cash: Floats,
    dates: Dates,
) -> None:
    terms = coefficients.size
    amounts, basis, hold = np.empty((3, _BLOCK)), np.empty((terms, _BLOCK)), np.empty(_BLOCK)
    payoff, hurdle, scale = amounts[0], amounts[1], amounts[2]
    for start in range(0, cash.size, _BLOCK):
        count = _fill_block(levels, start, forms, centring, amounts, basis)
        hold[:] = 0.0
        for term in range(terms):
            coefficient, regressor = coefficients[term], basis[term]
            for i in range(count):
                hold[i] += coefficient * regressor[i]
        block_cash, block_dates = cash[start:], dates[start:]
        for i in range(count):
            stops = (payoff[i] > hurdle[i]) & (payoff[i] * scale[i] >= hold[i])
            block_cash[i] = payoff[i] if stops else block_cash[i]
            block_dates[i] = date if stops else block_dates[i]
