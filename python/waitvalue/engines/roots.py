"""Where a falling function first reaches zero."""

import math
from collections.abc import Callable

_MOST_STEPS = 200
_FARTHEST = 1e9  # in units of `step`
_MOST_TRIPLINGS = math.ceil(math.log(_FARTHEST, 3))


def first_root(f: Callable[[float], float], start: float, step: float, tolerance: float) -> float:
    """The first x, walking in the direction of `step`, at which f(x) falls to `tolerance`.

    Infinite if there is none. Bracketing solvers do not serve: a convex f may dip below zero
    and rise again, or touch zero and stay there. Secants from the near side never overshoot
    a convex function, and bisection takes over where another does.
    """
    for tripled in range(_MOST_TRIPLINGS):
        previous = start - step * 3**tripled
        if (f_previous := f(previous)) > tolerance:
            break
    else:
        return -math.copysign(math.inf, step)
    x = previous + step / 8
    for _ in range(_MOST_STEPS):
        f_x = f(x)
        if f_x <= tolerance:
            # A secant that lands just short of the root needs no refining.
            return x if f(x - 1e-7 * step) > tolerance else _bisect(f, previous, x, tolerance)
        if f_x >= f_previous or abs(x - start) > _FARTHEST * abs(step):
            break
        previous, f_previous, x = x, f_x, x + f_x * (x - previous) / (f_previous - f_x)
    return math.copysign(math.inf, step)


def _bisect(f: Callable[[float], float], above: float, below: float, tolerance: float) -> float:
    for _ in range(30):
        middle = (above + below) / 2
        above, below = (middle, below) if f(middle) > tolerance else (above, middle)
    return below
