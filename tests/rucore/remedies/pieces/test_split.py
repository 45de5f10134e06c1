"""`split=True`: a box for each piece, and one exact sample from them all."""

import numpy as np
import pytest
from scipy import stats

import rucore
from rucore import RatioOfUniforms, Target
from tests.rucore.truth import STANDARD_ERRORS, assert_follows


def density(text, **bounds):
    return Target.from_formula(text, log=False, **bounds)


@pytest.fixture(scope="module")
def pair():
    return density("dnorm(x) + 3*dnorm(x, 1000, 5)")


def assert_shares(labels, weights):
    weights, n = np.array(weights), len(labels)
    error = np.sqrt(weights * (1 - weights) / n)
    assert np.abs((np.bincount(labels) / n - weights) / error).max() < STANDARD_ERRORS


@pytest.mark.parametrize("others", ["", " * dnorm(y, 0, {})"], ids=["one variable", "two"])
def test_a_million_draws_share_out_unequal_pieces_exactly_and_in_random_order(others):
    weights, centres, widths = [0.9, 0.09, 0.0099, 0.0001], [0, 40, -9000, 70], [1, 1e-4, 300, 0.1]
    terms = zip(weights, centres, widths, strict=True)
    text = " + ".join(f"{w}*dnorm(x, {m}, {s}){others.format(s)}" for w, m, s in terms)
    sampler = RatioOfUniforms(density(text), split=True)
    assert [piece.share for piece in sampler.pieces] == pytest.approx(weights, rel=2e-3)
    assert [piece.mode[0] for piece in sampler.pieces] == pytest.approx(centres, abs=0.01)
    assert sampler.pa == pytest.approx(rucore.normal_pa(sampler.target.d), rel=0.01)
    sample = sampler.sample(10**6, rng=1)
    scores = (sample.theta[:, :1] - centres) / widths
    source = np.abs(scores).argmin(axis=1)
    assert_shares(source, weights)
    assert (source == sample.piece).mean() > 0.9999
    for k in range(4):
        assert_follows(scores[source == k, k], stats.norm)
    # Whatever one draw was, the next is from the whole mixture.
    assert_shares(np.minimum(source[1:][source[:-1] == 1], 2), [0.9, 0.09, 0.01])


@pytest.mark.parametrize(
    ("text", "laws", "count"),
    [
        ("dgamma(abs(x - 1.3), 0.2)", [stats.dgamma(0.2, 1.3)], 2),
        ("dnorm(x) + dgamma(x - 0.5, 0.3)", [stats.norm(), stats.gamma(0.3, 0.5)], 2),
        ("dunif(x) + dbeta(x - 3, 0.4, 0.6)", [stats.uniform(), stats.beta(0.4, 0.6, 3)], 3),
        ("dnorm(x, 1, 0.05) + dnorm(x, 0, 2)", [stats.norm(1, 0.05), stats.norm(0, 2)], 3),
        ("dcauchy(x) + dexp(x - 300)", [stats.cauchy(), stats.expon(300)], 2),
    ],
    ids=["pole", "one-sided pole", "gap", "spike on a slab", "jump"],
)
def test_a_line_is_cut_at_poles_gaps_valleys_and_shoulders(text, laws, count):
    sampler = RatioOfUniforms(density(text), split=True)
    assert (len(sampler.pieces), sampler.pa > 0.7) == (count, True)
    draws = sampler.sample(20_000, rng=1).theta
    assert_follows(np.mean([law.cdf(draws) for law in laws], axis=0), stats.uniform)


@pytest.mark.parametrize("slope", [0, 2])
def test_a_plane_is_cut_along_a_line_of_poles(slope):
    target = density(f"dnorm(x) * dgamma(abs(y - {slope}*x - 1), 0.7)")
    x, y = RatioOfUniforms(target, split=True, straighten=True).sample(10_000, rng=1).theta.T
    assert_follows(x, stats.norm)
    assert_follows(y - slope * x, stats.dgamma(0.7, 1))


def test_the_pieces_sum_to_the_whole_and_each_is_a_target_of_its_own():
    target = density("dnorm(x)*dnorm(y) + dnorm(x, 3, 0.3)*dnorm(y, 1, 0.5)")
    pieces = RatioOfUniforms(target, split=True).pieces
    points = np.random.default_rng(1).normal(0, 5, (2, 200))
    total = np.logaddexp.reduce([piece.target.logf(points) for piece in pieces])
    assert total == pytest.approx(target.logf(points))
    for piece in pieces:
        assert RatioOfUniforms(piece.target, **piece.settings).pa == piece.pa


def test_the_proposals_are_the_samples_own_and_name_their_piece(pair):
    sampler = RatioOfUniforms(pair, r=0.8, split=True)
    short, long = sampler.sample(50, rng=3), sampler.sample(40_000, rng=3)
    assert (long.theta[:50] == short.theta).all()
    proposals = sampler.propose(short.proposals, rng=3)
    assert (proposals.theta[proposals.accepted] == short.theta).all()
    assert (proposals.piece[proposals.accepted] == short.piece).all()
    for k, piece in enumerate(sampler.pieces):
        own = short.piece == k
        assert piece.chain.to_theta(short.rho[own]) == pytest.approx(short.theta[own])
        v = proposals.v[proposals.piece == k]
        assert ((piece.box.b_minus <= v) & (v <= piece.box.b_plus)).all()
    assert sampler.box is sampler.pieces[0].box


def test_the_settings_make_the_same_sampler_from_a_fresh_target(pair):
    tuned = rucore.tune(pair, split=True)
    again = RatioOfUniforms(density("dnorm(x) + 3*dnorm(x, 1000, 5)"), **tuned.settings)
    assert (again.sample(100, rng=1).theta == tuned.sample(100, rng=1).theta).all()


def test_r_moves_every_piece_from_its_own_best(pair):
    r = [0.2, 0.5, 2.0]
    curve = rucore.pa_curve(pair, "r", r, split=True)
    assert curve == pytest.approx([rucore.normal_pa(1, x) for x in r], rel=1e-3)
    flat = RatioOfUniforms(density("dunif(x) + dunif(x - 5)"), r=1.5, split=True)
    assert (flat.r, [piece.r for piece in flat.pieces], flat.pa) == (
        1.5,
        [1, 1],
        pytest.approx(0.5),
    )


def test_a_piece_with_no_box_is_named_and_mended():
    report = rucore.diagnose(density("dnorm(x) + dcauchy(x - 20)"), r=0.1, split=True)
    assert (report.verdict, report.lead.verdict) == ("heavy_tail", "heavy_tail")
    assert report.message.startswith("One of 2 pieces")
    assert report.fixes[0].label == "Use r = 0.5"


def test_one_mode_is_one_piece_and_keeps_its_settings():
    target = density("dgamma(x, 3)")
    split = RatioOfUniforms(target, lam=0, split=True)
    assert [(piece.share, piece.pa) for piece in split.pieces] == [
        (1, RatioOfUniforms(target, lam=0).pa)
    ]


def test_a_spike_that_every_search_missed_widens_its_pieces_box():
    shown = [False]

    def logf(x):
        spike = 0.2 * stats.norm.pdf(x, 50.3, 0.02) * shown[0]
        return np.log(stats.norm.pdf(x) + stats.norm.pdf(x, 50) + spike)

    sampler = RatioOfUniforms(Target(logf, init=50, vectorized=True), split=True)
    shown[0] = True
    sample = sampler.sample(20_000, rng=1)
    assert sample.restarts > 0
    assert_shares((sample.theta[:, 0] > 25).astype(int), [1 / 2.2, 1.2 / 2.2])


def test_pieces_do_not_hide_probability_that_is_lost_in_rounding_error():
    target = density("gamma(x + 1)/gamma(x + 2.1) + dnorm(x, 50)", lower=0)
    with pytest.raises(rucore.PrecisionError):
        rucore.tune(target, split=True)


def test_no_island_of_a_function_is_lost_in_a_gap():
    comb = Target(lambda x: np.log(abs(x % 1 - 0.37) < 0.003), lower=0, upper=9, vectorized=True)
    draws = RatioOfUniforms(comb, split=True).sample(20_000, rng=1).theta[:, 0]
    assert stats.chisquare(np.bincount(draws.astype(int), minlength=9)).pvalue > 1e-3


def test_a_notebook_shows_each_piece_and_escapes_names():
    target = Target(lambda x: -((np.abs(x) - 9) ** 2), names=["<b>"], vectorized=True)
    html = RatioOfUniforms(target, split=True)._repr_html_()
    assert (html.count("<tr>"), "<b>" in html, "&lt;b&gt;" in html) == (3, False, True)
