"""Optimal stopping by least squares (Longstaff and Schwartz, 2001).

Stopping on date t pays `constant[t] + weights[t] @ levels[t, factors]`, discounted to today. Never
stopping pays 0, and no path stops out of the money. Date 0 is left to the caller.

The regressions `in_the_money` and `all_paths` fit powers of the payoff, over those paths.
`martingale` needs levels that are martingales, and uses that three times:

- A path whose next payoff is expected to be higher neither stops nor enters the fit.
- The payoff's surprises up to stopping have mean zero, also when each is weighted by a rough
  hedge ratio. Taking them off quietens the fit, and they are the control variate of the result.
- Amounts are divided by the path's size. That bounds the regressors, so that neither the unit of
  money nor a few extreme paths can bend the fit.

Paths are single precision, which doubles the speed; sums over blocks of them are double.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from waitvalue.engines.jit import Floats, Singles, aligned_ones, kernel, lean_kernel
from waitvalue.engines.threads import for_each

Dates = NDArray[np.int16]
Indices = NDArray[np.int64]
Regression = Literal["martingale", "in_the_money", "all_paths"]
NEVER = -1
_BLOCK = 512  # paths whose regressors fit in the first-level cache
_TASKS = 8
# Rows of the forms, and of a block. In a block, _SIZE holds one over the size.
_PAYOFF, _EXPECTED, _SIZE, _HEDGE, _MARGIN, _WORK, _BASIS = range(7)
_f32 = np.float32


class Payoff(NamedTuple):
    constant: Floats  # by date
    weights: Floats  # by date and factor
    factors: Sequence[int] = (0,)  # where in the levels each factor is


class Rule(NamedTuple):
    """When to stop, by date. Amounts are in multiples of `unit`."""

    factors: Indices
    forms: Singles  # the payoff, the next one expected, and the size: weights, then a constant
    centring: Singles  # the relative payoff's mean and inverse deviation; the hedge's slope
    coefficients: Singles  # of the value of going on, for each deadline
    unit: float


class Stopping(NamedTuple):
    """`cash` and `surprise` are by deadline and path, in the rule's unit."""

    rule: Rule
    cash: Singles
    surprise: Singles
    date: Dates  # for the last deadline, or NEVER


def stop_optimally(
    payoff: Payoff,
    levels: Singles,
    degree: int,
    regression: Regression = "martingale",
    every_deadline: bool = False,
) -> Stopping:
    """Fit the rule backwards: for the last date as the deadline, or for each date from 1 on."""
    last, paths = len(payoff.constant) - 1, levels.shape[2]
    deadlines = last if every_deadline else 1
    rule = _unfitted(payoff, levels, degree, regression, deadlines)
    cash, surprise = np.zeros((2, deadlines, paths), _f32)
    stopping = Stopping(rule, cash, surprise, np.full(paths, NEVER, np.int16))
    terms = rule.coefficients.shape[2]
    share = _BLOCK * math.ceil(paths / (_BLOCK * _TASKS))
    sums, scratch = np.empty((_TASKS, terms + deadlines, terms)), _scratch(rule, _TASKS)
    fixed = (*rule[:4], regression == "all_paths", levels, *stopping[1:])

    def step_back(task: int) -> None:
        _step_back(
            *fixed, date, share * task, min(share * (task + 1), paths), sums[task], scratch[task]
        )

    for date in range(last, 0, -1):
        for_each(step_back, _TASKS, paths * terms * min(deadlines, last + 1 - date) / 2)
        _solve(sums, rule.coefficients[date - 1])
    return stopping


def follow(rule: Rule, levels: Singles, date: int = 0, start: Singles | None = None) -> Stopping:
    """Apply a fitted rule to other paths, which leave `date` from the factors' levels `start`."""
    paths, forms = levels.shape[2], rule.forms
    if start is not None:
        forms = forms * np.append(start, _f32(1))
    cash, surprise = np.zeros((2, 1, paths), _f32)
    dates = np.full(paths, NEVER, np.int16)
    terms = rule.factors, forms, rule.centring, rule.coefficients
    _follow(*terms, levels, date, cash[0], surprise[0], dates, _scratch(rule)[0])
    return Stopping(rule, cash, surprise, dates)


def stops_at(
    rule: Rule, levels: Singles, date: int
) -> tuple[Singles, NDArray[np.bool_], NDArray[np.bool_]]:
    """For each path on `date`: its payoff, whether stopping may be best, and whether it stops."""
    payoff, expected, margin = amounts = np.empty((3, levels.shape[2]), _f32)
    _classify(*rule[:4], levels[date], date, amounts, _scratch(rule)[0])
    return payoff, payoff > np.maximum(expected, 0), margin > 0


def _scratch(rule: Rule, copies: int = 1) -> Singles:
    """Rows for a block of paths: for two dates, the amounts and the regressors."""
    return aligned_ones((copies, 2, _BASIS + rule.coefficients.shape[2], _BLOCK + 16))


def _unfitted(
    payoff: Payoff, levels: Singles, degree: int, regression: Regression, deadlines: int
) -> Rule:
    rows = np.column_stack([payoff.weights, payoff.constant])
    unit = float(np.abs(rows).max()) or 1.0
    rows = np.where(np.abs(rows) > 1e-15 * unit, rows / unit, 0.0)
    forms = np.zeros((len(rows), 3, rows.shape[1]), _f32)
    forms[:, _PAYOFF], forms[:, _SIZE, -1] = rows, 1.0
    if regression == "martingale":
        forms[:-1, _EXPECTED] = rows[1:]
        size = np.abs(forms[:, :_SIZE]).max(axis=1)
        forms[:, _SIZE] = size + 1e-4 * size.sum(axis=1, keepdims=True) + 1e-16
    factors = np.array(payoff.factors, np.int64)
    terms = degree + 1 + (2 * factors.size if factors.size > 1 else 0)
    pilot = np.einsum("tfk,tkn->tfn", forms[:, :, :-1], levels[: len(rows), factors, :_BLOCK])
    centring = _centring(pilot + forms[:, :, -1:], regression)
    return Rule(factors, forms, centring, np.zeros((len(rows), deadlines, terms), _f32), unit)


def _centring(amounts: Singles, regression: Regression) -> Singles:
    """From the first paths only: these numbers help the fit, and need not be exact."""
    payoff, expected, size = amounts.transpose(1, 0, 2).astype(float)
    fitted = (payoff > np.maximum(expected, 0)) | (regression == "all_paths")
    seen, relative = np.maximum(fitted.sum(axis=1), 1), fitted * payoff / size
    mean = relative.sum(axis=1) / seen
    deviation = np.sqrt(np.maximum((relative**2).sum(axis=1) / seen - mean**2, 0))
    stretch = 1 / np.where(seen > 8, np.maximum(deviation, 1e-3), 0.1)
    # A hedge ratio runs from 0 to 1 as the normal distribution does, over the spread still to come.
    variances = np.append(((payoff[1:] - expected[:-1]) / size[:-1]).var(axis=1), 0.0)
    slope = 0.4 / np.sqrt(np.cumsum(variances[::-1])[::-1] + 1e-12) * (regression == "martingale")
    return np.column_stack([mean, stretch, slope]).astype(_f32)


@lean_kernel
def _fill_block(
    factors: Indices,
    forms: Singles,
    centring: Singles,
    levels: Singles,
    start: int,
    count: int,
    block: Singles,
) -> None:
    """The amounts on one date, and the regressors: powers of the relative payoff and, with several
    factors, each one's share in the size, alone and times that payoff."""
    payoff, expected, scale = block[_PAYOFF], block[_EXPECTED], block[_SIZE]
    for factor in range(factors.size):
        level = levels[factors[factor], start:]
        now, next_, size = forms[_PAYOFF, factor], forms[_EXPECTED, factor], forms[_SIZE, factor]
        if factor == 0:
            now_0, next_0, size_0 = forms[_PAYOFF, -1], forms[_EXPECTED, -1], forms[_SIZE, -1]
            for i in range(count):
                x = level[i]
                payoff[i], expected[i], scale[i] = (
                    now_0 + now * x,
                    next_0 + next_ * x,
                    size_0 + size * x,
                )
        else:
            for i in range(count):
                x = level[i]
                payoff[i] += now * x
                expected[i] += next_ * x
                scale[i] += size * x
    index, hedge = block[_BASIS + 1], block[_HEDGE]
    centre, stretch, slope = centring[0], centring[1], centring[2]
    middle = _f32(0.5 if slope > 0 else 0)
    for i in range(count):
        inverse = scale[i] = _f32(1) / scale[i]
        index[i] = (payoff[i] * inverse - centre) * stretch
        hedge[i] = min(max(middle + slope * expected[i] * inverse, _f32(0)), _f32(1))
    shares = factors.size if factors.size > 1 else 0
    first_share = len(block) - 2 * shares
    for row in range(_BASIS + 2, first_share):
        lower, higher = block[row - 1], block[row]
        for i in range(count):
            higher[i] = lower[i] * index[i]
    for factor in range(shares):
        weight, level = forms[_SIZE, factor], levels[factors[factor], start:]
        share, crossed = block[first_share + 2 * factor], block[first_share + 2 * factor + 1]
        for i in range(count):
            share[i] = weight * level[i] * scale[i]
            crossed[i] = share[i] * index[i]


@lean_kernel
def _decide(coefficients: Singles, count: int, block: Singles) -> None:
    """Leaves the margin positive where the path stops."""
    payoff, expected, scale, margin = block[_PAYOFF], block[_EXPECTED], block[_SIZE], block[_MARGIN]
    for i in range(count):
        margin[i] = payoff[i] * scale[i]
    for term in range(0, coefficients.size, 4):
        a, b, c, d = _four_rows(block, _BASIS + term)
        ka, kb, kc, kd = (
            _or_zero(coefficients, term),
            _or_zero(coefficients, term + 1),
            _or_zero(coefficients, term + 2),
            _or_zero(coefficients, term + 3),
        )
        for i in range(count):
            margin[i] -= ka * a[i] + kb * b[i] + kc * c[i] + kd * d[i]
    for i in range(count):
        margin[i] = min(payoff[i] - max(expected[i], _f32(0)), margin[i])


@lean_kernel
def _add_products(values: Singles, block: Singles, terms: int, count: int, sums: Floats) -> None:
    """Add the sum of `values` times each of the first regressors. Four at once share the loads."""
    for term in range(0, terms, 4):
        a, b, c, d = _four_rows(block, _BASIS + term)
        sa = sb = sc = sd = _f32(0)
        for i in range(count):
            sa, sb, sc, sd = (
                sa + values[i] * a[i],
                sb + values[i] * b[i],
                sc + values[i] * c[i],
                sd + values[i] * d[i],
            )
        totals = sa, sb, sc, sd
        for offset in range(min(4, terms - term)):
            sums[term + offset] += totals[offset]


@lean_kernel
def _four_rows(block: Singles, row: int) -> tuple[Singles, Singles, Singles, Singles]:
    last = len(block) - 1
    return (
        block[row],
        block[min(row + 1, last)],
        block[min(row + 2, last)],
        block[min(row + 3, last)],
    )


@lean_kernel
def _or_zero(values: Singles, position: int) -> np.float32:
    return _f32(values[position] if position < values.size else 0)


@lean_kernel
def _step_back(
    factors: Indices,
    forms: Singles,
    centring: Singles,
    coefficients: Singles,
    everywhere: bool,
    levels: Singles,
    cash: Singles,
    surprise: Singles,
    dates: Dates,
    date: int,
    first: int,
    end: int,
    sums: Floats,
    scratch: Singles,
) -> None:
    """In one pass: stop where best on `date`, then sum the normal equations of the date before.

    `sums` gets the regressors' products, and below them a row of moments for each deadline.
    """
    deadlines, terms = coefficients.shape[1:]
    now, before = scratch[0], scratch[1]
    payoff, fitted, work, change = now[_PAYOFF], before[_MARGIN], before[_WORK], now[_WORK]
    payoff_before, expected, scale, hedge = (
        before[_PAYOFF],
        before[_EXPECTED],
        before[_SIZE],
        before[_HEDGE],
    )
    ending_now = deadlines - (len(forms) - date)
    sums[:] = 0
    for start in range(first, end, _BLOCK):
        count = min(_BLOCK, end - start)
        _fill_block(factors, forms[date], centring[date], levels[date], start, count, now)
        _fill_block(
            factors, forms[date - 1], centring[date - 1], levels[date - 1], start, count, before
        )
        for i in range(count):
            fitted[i] = _f32(everywhere | (payoff_before[i] > max(expected[i], _f32(0))))
            change[i] = hedge[i] * (payoff[i] - expected[i])
        _add_products(fitted, before, 1, count, sums[0])
        for row in range(1, terms):
            regressor = before[_BASIS + row]
            for i in range(count):
                work[i] = fitted[i] * regressor[i]
            _add_products(work, before, row + 1, count, sums[row])
        for deadline in range(max(ending_now, 0), deadlines):
            margin = payoff
            if deadline > ending_now:
                _decide(coefficients[date, deadline], count, now)
                margin = now[_MARGIN]
            paid, noise = cash[deadline, start:], surprise[deadline, start:]
            for i in range(count):
                stops = _f32(margin[i] > 0)  # As arithmetic: a branch here would not vectorise.
                gain = stops * payoff[i] + (_f32(1) - stops) * paid[i]
                offset = (_f32(1) - stops) * noise[i] + change[i]
                paid[i], noise[i], work[i] = gain, offset, fitted[i] * (gain - offset) * scale[i]
            _add_products(work, before, terms, count, sums[terms + deadline])
            if deadline == deadlines - 1:
                when = dates[start:]
                for i in range(count):
                    when[i] = np.int16(date) if margin[i] > 0 else when[i]


@kernel
def _solve(task_sums: Floats, coefficients: Singles) -> None:
    """Cholesky on the normal equations, dropping each regressor that the earlier ones explain."""
    _, rows, terms = task_sums.shape
    lower = np.zeros((rows, terms))
    for column in range(terms):
        for row in range(column, rows):
            residual = total = task_sums[:, row, column].sum()
            for earlier in range(column):
                residual -= lower[row, earlier] * lower[column, earlier]
            if row == column and residual <= 2e-5 * total:
                break
            lower[row, column] = (
                np.sqrt(residual) if row == column else residual / lower[column, column]
            )
    for deadline in range(len(coefficients)):
        solved = lower[terms + deadline]
        for term in range(terms - 1, -1, -1):
            if lower[term, term] > 0:
                solved[term] /= lower[term, term]
            for earlier in range(term):
                solved[earlier] -= lower[term, earlier] * solved[term]
            coefficients[deadline, term] = solved[term]


@lean_kernel
def _follow(
    factors: Indices,
    forms: Singles,
    centring: Singles,
    coefficients: Singles,
    levels: Singles,
    origin: int,
    cash: Singles,
    surprise: Singles,
    dates: Dates,
    scratch: Singles,
) -> None:
    for start in range(0, cash.size, _BLOCK):
        count = min(_BLOCK, cash.size - start)
        paid, noise, when = cash[start:], surprise[start:], dates[start:]
        now, before = scratch[0], scratch[1]
        _fill_block(factors, forms[origin], centring[origin], levels[0], start, count, now)
        for date in range(origin + 1, len(forms)):
            now, before = before, now
            _fill_block(
                factors, forms[date], centring[date], levels[date - origin], start, count, now
            )
            _decide(coefficients[date, -1], count, now)
            payoff, margin, expected, hedge = (
                now[_PAYOFF],
                now[_MARGIN],
                before[_EXPECTED],
                before[_HEDGE],
            )
            for i in range(count):
                is_open = when[i] == NEVER
                stops = is_open & (margin[i] > 0)
                noise[i] += _f32(is_open) * hedge[i] * (payoff[i] - expected[i])
                paid[i] += _f32(stops) * payoff[i]
                when[i] = np.int16(date) if stops else when[i]


@lean_kernel
def _classify(
    factors: Indices,
    forms: Singles,
    centring: Singles,
    coefficients: Singles,
    levels: Singles,
    date: int,
    amounts: Singles,
    scratch: Singles,
) -> None:
    block = scratch[0]
    for start in range(0, levels.shape[1], _BLOCK):
        count = min(_BLOCK, levels.shape[1] - start)
        _fill_block(factors, forms[date], centring[date], levels, start, count, block)
        _decide(coefficients[date, -1], count, block)
        for i in range(count):
            amounts[0, start + i] = block[_PAYOFF, i]
            amounts[1, start + i] = block[_EXPECTED, i]
            amounts[2, start + i] = block[_MARGIN, i]
