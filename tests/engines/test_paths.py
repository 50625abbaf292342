import math

import numpy as np
import pytest
from scipy.special import ndtri

from waitvalue.engines.paths import _exp, _log, _normal, martingale_paths


def test_the_inlined_exp_and_log_have_single_precision():
    x = np.linspace(-20, 20, 4001, dtype=np.float32)
    assert [_exp(v) for v in x] == pytest.approx(np.exp(x.astype(float)), rel=2e-6)
    y = np.exp(x)
    assert [_log(v) for v in y] == pytest.approx(np.log(y.astype(float)), rel=1e-6, abs=1e-6)


def test_points_become_normal_quantiles_also_in_the_tails():
    points = np.unique(np.geomspace(2**10, 2**31 - 2**10, 3000).astype(np.uint32))
    assert [_normal(point) for point in points] == pytest.approx(ndtri(points / 2**31), abs=1e-5)


def test_steps_are_independent_with_the_given_covariance():
    loadings = np.array([[0.2, 0.0], [0.06, 0.08]])
    levels = martingale_paths(loadings, [0, 1], 40, 64_000, [1]).astype(float)
    steps = np.diff(np.log(levels), axis=0).reshape(80, -1)
    assert np.cov(steps) == pytest.approx(np.kron(np.eye(40), loadings @ loadings.T), abs=1.5e-3)
    assert levels.mean(axis=2) == pytest.approx(1, abs=4 * math.sqrt(math.expm1(1.6) / 64_000))
