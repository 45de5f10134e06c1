"""The valley test and the bisection, against brute force and closed forms."""

import numpy as np
import pytest

from rucore.lines import SHALLOW_VALLEY, beyond_valley, boundary, valley_between


def test_a_valley_is_a_fall_and_then_a_rise():
    lines = np.random.default_rng(1).normal(size=(300, 6))
    expected = [
        any(h[i] < min(h[:i].max(), h[i + 1 :].max()) - 0.7 for i in range(1, 5)) for h in lines
    ]
    assert beyond_valley(lines, 0.7)[:, -1].tolist() == expected


@pytest.mark.parametrize(("apart", "two_modes"), [(1.9, False), (2.1, True), (1e6, True)])
def test_two_normals_are_parted_by_a_valley_beyond_two_widths(apart, two_modes):
    def log_f(x):
        return np.logaddexp(-(x[0] ** 2) / 2, -((x[0] - apart) ** 2) / 2)

    ends = np.zeros(1), np.full(1, apart)
    assert valley_between(log_f, ends, tuple(map(log_f, ends)), SHALLOW_VALLEY) == two_modes


def test_bisection_finds_a_boundary_to_the_last_digit_for_positions_and_for_points():
    inside, outside = boundary(lambda x: x < np.pi, np.zeros(1), np.full(1, 4.0))
    assert (np.nextafter(inside, 4), outside) == (np.pi, np.pi)
    ends = np.array([[3.0, 0.0], [4.0, -2.0]])
    inside = boundary(lambda x: np.hypot(*x) < 1, np.zeros((2, 2)), ends)[0]
    np.testing.assert_allclose(inside, [[0.6, 0], [0.8, -1]], rtol=1e-15)
