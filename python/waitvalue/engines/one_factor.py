"""regression.step_back for one factor and one deadline, as in a textbook option.

The regressors are then powers of one number, so their products are powers too, and a whole step
fits in the processor's registers.
"""

import numpy as np

from waitvalue.engines.jit import Floats, Singles, lean_kernel
from waitvalue.engines.regression import BLOCK, EXPECTED, PAYOFF, SIZE, Dates

MOST_TERMS = 6
_f32 = np.float32


@lean_kernel
def step_back(
    forms: Singles,
    centring: Singles,
    coefficients: Singles,
    everywhere: bool,
    state: Singles,
    dates: Dates,
    date: int,
    first: int,
    end: int,
    sums: Floats,
    block: Singles,
    now: Singles,
    before: Singles,
) -> None:
    """`now` and `before` are the factor's levels on `date` and on the date before."""
    sums[:] = 0
    payoffs, margins, surprises, indices, scales = block[0], block[1], block[2], block[3], block[4]
    form, earlier = (
        _numbers(forms[date], centring[date]),
        _numbers(forms[date - 1], centring[date - 1]),
    )
    k = _padded(coefficients[date, 0])
    floor, slope = _f32(-1e30 if everywhere else 0), centring[date - 1, 2]
    middle = _f32(0.5 if slope > 0 else 0)
    for start in range(first, end, BLOCK):
        count = min(BLOCK, end - start)
        total, cash, with_sum = state[1, start:], state[2, start:], state[3, start:]
        level, when = now[start:], dates[start:]
        for i in range(count):
            payoff, expected, scale, z = _amounts(form, level[i])
            going_on = k[0] + z * (k[1] + z * (k[2] + z * (k[3] + z * (k[4] + z * k[5]))))
            payoffs[i] = payoff
            margins[i] = min(payoff - max(expected, _f32(0)), payoff * scale - going_on)
        # A loop that touches many arrays does not vectorise, so each does little.
        for i in range(count):
            if margins[i] > 0:
                cash[i], when[i] = payoffs[i], date
        for i in range(count):
            if margins[i] > 0:
                with_sum[i] = payoffs[i] + total[i]
        level = before[start:]
        for i in range(count):
            payoff, expected, scale, z = _amounts(earlier, level[i])
            hedge = min(max(middle + slope * expected * scale, _f32(0)), _f32(1))
            surprises[i] = hedge * (payoffs[i] - expected)
            is_fitted = payoff - max(expected, _f32(0)) > floor
            indices[i], scales[i] = _f32(is_fitted) * z, _f32(is_fitted) * scale
        for i in range(count):
            total[i] += surprises[i]
        _add_sums(indices, scales, with_sum, total, count, sums)


@lean_kernel
def _add_sums(
    indices: Singles, scales: Singles, with_sum: Singles, total: Singles, count: int, sums: Floats
) -> None:
    """A path that is left out of the fit has 0 for its index and its scale."""
    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = s8 = s9 = s10 = m0 = m1 = m2 = m3 = m4 = m5 = _f32(0)
    for i in range(count):
        z, y = indices[i], (with_sum[i] - total[i]) * scales[i]
        z2 = z * z
        z3, z4, z5 = z2 * z, z2 * z2, z2 * z2 * z
        s0, s1, s2, s3, s4, s5 = (
            s0 + _f32(scales[i] > 0),
            s1 + z,
            s2 + z2,
            s3 + z3,
            s4 + z4,
            s5 + z5,
        )
        s6, s7, s8, s9, s10 = s6 + z3 * z3, s7 + z3 * z4, s8 + z4 * z4, s9 + z4 * z5, s10 + z5 * z5
        m0, m1, m2, m3, m4, m5 = (
            m0 + y,
            m1 + y * z,
            m2 + y * z2,
            m3 + y * z3,
            m4 + y * z4,
            m5 + y * z5,
        )
    powers, moments = (s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10), (m0, m1, m2, m3, m4, m5)
    for row in range(sums.shape[1]):
        sums[-1, row] += moments[row]
        for column in range(row + 1):
            sums[row, column] += powers[row + column]


@lean_kernel
def _amounts(form: tuple[np.float32, ...], level: np.float32) -> tuple[np.float32, ...]:
    """The payoff, the next one expected, one over the size, and the relative payoff, centred."""
    payoff, scale = form[0] * level + form[1], _f32(1) / (form[4] * level + form[5])
    return payoff, form[2] * level + form[3], scale, (payoff * scale - form[6]) * form[7]


@lean_kernel
def _numbers(forms: Singles, centring: Singles) -> tuple[np.float32, ...]:
    """As a tuple, which stays in registers."""
    payoff, expected, size = forms[PAYOFF], forms[EXPECTED], forms[SIZE]
    return (
        payoff[0],
        payoff[1],
        expected[0],
        expected[1],
        size[0],
        size[1],
        centring[0],
        centring[1],
    )


@lean_kernel
def _padded(k: Singles) -> tuple[np.float32, ...]:
    def term(power: int) -> np.float32:
        return _f32(k[power] if power < k.size else 0)

    return term(0), term(1), term(2), term(3), term(4), term(5)
