import math

import pytest

from waitvalue.engines.roots import first_root


def test_the_first_of_two_roots_from_either_side():
    def parabola(x):
        return (x - 2) * (x - 5)

    assert first_root(parabola, 0, 1, 1e-12) == pytest.approx(2)
    assert first_root(parabola, 3, -1, 1e-12) == pytest.approx(5)


@pytest.mark.parametrize("step", [1.0, 1e-30, 0.0])
def test_the_search_ends_even_if_its_step_moves_nothing(step):
    assert first_root(lambda _: -1.0, 1.0, step, 0.0) == -math.inf
    assert first_root(lambda _: 1.0, 1.0, step, 0.0) == math.inf
