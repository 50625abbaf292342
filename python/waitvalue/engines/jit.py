"""How every kernel is compiled."""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise. Callers pass finite numbers only.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy"}
_kernels: list[Any] = []


def kernel(function: Function) -> Function:
    """Compile on first use and keep the machine code on disk.

    Numba notices changes to a kernel's own file only, so a kernel calls none from another file.
    """
    return _compiled(function, _OPTIONS)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so needs no reference counts.

    Counting a reference for every slice took half the time of the regression, and more on two
    threads, which share the counters.
    """
    return _compiled(function, _OPTIONS | {"_nrt": False})


def _compiled(function: Function, options: dict[str, Any]) -> Function:
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No folder is writable: compile in each process instead.
        compiled = numba.njit(**options)(function)
    _kernels.append(compiled)
    return cast(Function, compiled)


def aligned_ones(shape: tuple[int, ...]) -> Singles:
    """Starting on a cache line, which NumPy does not promise; vectors then never straddle two."""
    size = math.prod(shape)
    buffer = np.ones(size + 16, np.float32)
    return buffer[-buffer.ctypes.data % 64 // 4 :][:size].reshape(shape)


def cache_state() -> tuple[str | None, int]:
    """The folder with the machine code, if any, and how many kernels this process compiled."""
    stats = [compiled.stats for compiled in _kernels]
    return stats[0].cache_path, sum(bool(stat.cache_misses) for stat in stats)
