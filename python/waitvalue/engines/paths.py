"""Correlated lognormal paths with mean 1. Multiplied by a trend, they follow it in expectation."""

import math
from collections.abc import Sequence

import numpy as np

from waitvalue.engines.jit import Floats, kernel


def martingale_paths(
    loadings: Floats, streams: Sequence[int], steps: int, paths: int, seed: int
) -> Floats:
    """Levels exp(X - var(X) / 2) by date, factor and path, where X steps by `loadings @ normals`.

    Each column of `loadings` draws from its own numbered stream, date after date, so paths
    stay the same when other streams or later dates are added. The second half of the paths
    mirrors the first.
    """
    pairs = (paths + 1) // 2
    generators = [np.random.Generator(np.random.SFC64([seed, stream])) for stream in streams]
    normals = np.empty((len(streams), pairs))
    walk = np.zeros((len(loadings), pairs))
    half_variance = (loadings**2).sum(axis=1) / 2
    levels = np.empty((steps + 1, len(loadings), 2 * pairs))
    levels[0] = 1.0
    for date in range(1, steps + 1):
        for generator, row in zip(generators, normals, strict=True):
            generator.standard_normal(out=row)
        _advance(loadings, normals, half_variance * date, walk, levels[date])
        np.exp(levels[date], out=levels[date])
    return levels


def cholesky(correlation: Floats) -> Floats:
    """The lower factor of a positive semi-definite matrix; NumPy's refuses a correlation of 1."""
    lower = np.zeros_like(correlation)
    for column in range(len(correlation)):
        residual = correlation[column:, column] - lower[column:, :column] @ lower[column, :column]
        if residual[0] > 1e-10:
            lower[column:, column] = residual / math.sqrt(residual[0])
    return lower


@kernel
def _advance(
    loadings: Floats, normals: Floats, correction: Floats, walk: Floats, log_levels: Floats
) -> None:
    pairs = walk.shape[1]
    for factor in range(loadings.shape[0]):
        position = walk[factor]
        for stream in range(loadings.shape[1]):
            loading, normal = loadings[factor, stream], normals[stream]
            if loading != 0:
                for pair in range(pairs):
                    position[pair] += loading * normal[pair]
        first, mirrored = log_levels[factor, :pairs], log_levels[factor, pairs:]
        shift = correction[factor]
        for pair in range(pairs):
            first[pair] = position[pair] - shift
        for pair in range(pairs):
            mirrored[pair] = -position[pair] - shift
