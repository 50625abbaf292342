import itertools
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from waitvalue.engines.closed_forms import annuity
from waitvalue.engines.lattice import (
    cox_ross_rubinstein,
    drift_centred,
    stopping_trees,
    stopping_value,
)
from waitvalue.engines.roots import first_root

amounts = st.lists(st.tuples(st.floats(-5, 5), st.floats(-5, 5)), min_size=1, max_size=7)


def by_recursion(lattice, slope, intercept, step=0, level=1.0):
    if step == len(slope):
        return 0.0
    hold = sum(
        chance * by_recursion(lattice, slope, intercept, step + 1, level * math.exp(move))
        for chance, move in (
            (lattice.up_probability, lattice.drift + lattice.spread),
            (1 - lattice.up_probability, lattice.drift - lattice.spread),
        )
    )
    return max(slope[step] * level + intercept[step], lattice.discount * hold)


@given(amounts, st.sampled_from([cox_ross_rubinstein, drift_centred]))
def test_both_kernels_equal_a_recursion_over_every_path(payoffs, build):
    lattice = build(0.3, 0.04, 0.05, 0.5)
    slope, intercept = np.array(payoffs).T.copy()
    expected = pytest.approx(by_recursion(lattice, slope, intercept), abs=1e-12)
    assert stopping_value(lattice, slope, intercept) == expected
    assert stopping_trees(lattice, slope, intercept).value[0, 0] == expected


@given(st.floats(0, 2), st.floats(-0.5, 0.5))
def test_the_centred_lattice_is_proper_and_keeps_the_mean(volatility, growth):
    lattice = drift_centred(volatility, growth, 0.0, 1.0)
    only_last = np.array([0.0, 0.0, 0.0, 1.0])
    assert lattice.is_proper
    assert stopping_value(lattice, only_last, np.zeros(4)) == pytest.approx(math.exp(3 * growth))


@pytest.mark.parametrize("volatility", [0.02, 0.3, 1.5])
@pytest.mark.parametrize("sign", [1, -1])
def test_skipping_unreachable_nodes_changes_no_digit(volatility, sign):
    lattice, ones = cox_ross_rubinstein(volatility, 0.03, 0.06, 0.03), np.ones(1001)
    every_node = stopping_trees(lattice, sign * ones, -sign * ones).value[0, 0]
    assert stopping_value(lattice, sign * ones, -sign * ones) == pytest.approx(
        every_node, rel=1e-12
    )


def test_memory_is_linear_in_the_steps():
    lattice, ones = cox_ross_rubinstein(0.2, 0.06, 0.06, 1e-4), np.ones(10_001)
    stopping_value(lattice, ones[:2], ones[:2])
    tracemalloc.start()
    stopping_value(lattice, -ones, ones)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * ones.size


@pytest.mark.parametrize(("growth", "m"), list(itertools.product([-0.02, 0, 1e-13, 0.05], [1, 4])))
def test_annuity_is_the_sum_of_its_payments(growth, m):
    total = sum(math.exp(growth * u / m) / m for u in range(1, 30 * m + 1))
    assert annuity(growth, np.array([30.0]), m)[0] == pytest.approx(total, rel=1e-12)


@pytest.mark.parametrize(
    ("f", "start", "step", "root"),
    [
        (lambda x: (x - 5) ** 2 - 1, 0, 1, 4),
        (lambda x: (x - 5) ** 2 - 1, 10, -1, 6),
        (lambda x: max(3 - x, 0), 0, 1, 3),
        (lambda x: 2 - x**3 - x, 0, 1, 1),
        (lambda x: -7 - x, 0, 1, -7),
        (lambda x: (x - 5) ** 2 + 1, 0, 1, math.inf),
        (lambda x: -1.0, 0, 1, -math.inf),
    ],
)
def test_first_root(f, start, step, root):
    assert first_root(f, start, step, 1e-12) == pytest.approx(root, abs=1e-6)
