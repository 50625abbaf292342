"""How every kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise. Callers pass finite numbers only.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy"}
_kernels: list[Any] = []


def kernel(function: Function) -> Function:
    """Compile on first use and keep the machine code on disk.

    Numba notices changes to a kernel's own file only, so a kernel calls none from another file.
    """
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # No folder is writable: compile in each process instead.
        compiled = numba.njit(**_OPTIONS)(function)
    _kernels.append(compiled)
    return cast(Function, compiled)


def cache_state() -> tuple[str | None, int]:
    """The folder with the machine code, if any, and how many kernels this process compiled."""
    stats = [compiled.stats for compiled in _kernels]
    return stats[0].cache_path, sum(bool(stat.cache_misses) for stat in stats)
