"""Sums of amounts that follow simulated levels."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from waitvalue.engines.jit import Floats, Singles, kernel

_BLOCK = 1024


def realised_values(
    once: Floats, recurring: Floats, span: int, levels: Singles, factors: Sequence[int]
) -> Singles:
    """By starting date and path: `once` on that date plus `recurring` on `span` dates from it.

    Both have a row for each date, with a weight for each factor and then a constant.
    """
    values = np.empty((len(once), levels.shape[2]), np.float32)
    arrays = np.ascontiguousarray(once), np.ascontiguousarray(recurring)
    _fill(*arrays, span, levels, np.array(factors, np.int64), values)
    return values


@kernel
def _fill(
    once: Floats,
    recurring: Floats,
    span: int,
    levels: Singles,
    factors: NDArray[np.int64],
    values: Singles,
) -> None:
    window, total = np.empty(_BLOCK), np.empty(_BLOCK)
    for start in range(0, values.shape[1], _BLOCK):
        count = min(_BLOCK, values.shape[1] - start)
        window[:] = 0
        for date in range(len(recurring)):
            _add(1.0, recurring[date], levels[date], factors, start, count, window)
            first = date - span + 1
            if first >= 0:
                for i in range(count):
                    total[i] = window[i]
                _add(1.0, once[first], levels[first], factors, start, count, total)
                row = values[first, start:]
                for i in range(count):
                    row[i] = total[i]
                _add(-1.0, recurring[first], levels[first], factors, start, count, window)


@kernel
def _add(
    sign: float,
    amounts: Floats,
    levels: Singles,
    factors: NDArray[np.int64],
    start: int,
    count: int,
    sums: Floats,
) -> None:
    constant = sign * amounts[factors.size]
    for i in range(count):
        sums[i] += constant
    for factor in range(factors.size):
        weight, level = sign * amounts[factor], levels[factors[factor], start:]
        if weight != 0:
            for i in range(count):
                sums[i] += weight * level[i]
