"""Each straightening map, with random coefficients, has the inverse and the Jacobian it claims."""

from dataclasses import replace

import numpy as np
import pytest

from rucore.remedies.straightening.bend import Bend, Polynomial
from rucore.remedies.straightening.linear import Linear
from rucore.remedies.straightening.simplex import Sticks
from rucore.survey.search.coordinates import Axis

POINTS = 20


def unbounded(d):
    return np.outer([-np.inf, np.inf], np.ones(d))


def linear(rng, d):
    matrix = np.eye(d) + rng.normal(size=(d, d)) / d
    mapping = Linear(matrix, unbounded(d), tuple("abcd"[:d]), np.ones(d, dtype=bool), np.ones(d))
    return mapping, rng.normal(size=(d, POINTS))


def sticks(rng, d):
    first, phi = linear(rng, d)
    rows = tuple(rng.permutation(d)[: rng.integers(2, d + 1)].tolist())
    phi[rows, :] = rng.uniform(0.05, 0.95, (len(rows), POINTS))
    length = rng.choice([-1, 1], d) * rng.uniform(0.5, 3, d)
    return Sticks(first, rows, rng.normal(size=d), length), phi


def bend(rng, d):
    kinds = [Axis(), Axis(1.0), Axis(upper=-2.0), Axis(0.0, 3.0)]
    axes = [kinds[i] for i in rng.integers(len(kinds), size=d)]
    phi = np.array([axis.to_theta(rng.normal(size=POINTS)) for axis in axes])
    j = int(rng.integers(d))

    def curve(degree):
        zero = Polynomial.around(phi[:, :4], {i: axes[i] for i in range(d) if i != j}, degree)
        return replace(zero, coefficients=rng.normal(size=zero.coefficients.size) / 6)

    names = tuple("abcd"[:d])
    return Bend(j, axes[j], rng.normal(), curve(2), curve(1), unbounded(d), names, 1.0, True), phi


@pytest.mark.parametrize("make", [linear, sticks, bend])
@pytest.mark.parametrize("seed", range(12))
def test_the_inverse_undoes_the_map_with_the_stated_jacobian(make, seed):
    d = 2 + seed % 3
    mapping, phi = make(np.random.default_rng(seed), d)
    theta, log_slope = mapping.inverse(phi)
    assert mapping.forward(theta) == pytest.approx(phi, abs=1e-9)
    steps = 1e-6 * np.eye(d)[:, :, None]
    slopes = [(mapping.inverse(phi + h)[0] - mapping.inverse(phi - h)[0]) / 2e-6 for h in steps]
    measured = np.linalg.slogdet(np.transpose(slopes))[1]
    assert measured - log_slope == pytest.approx(0, abs=1e-5)
