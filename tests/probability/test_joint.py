import numpy as np
import pytest
from scipy import special

from hydrodesk.probability.copulas import Copula, fit_copula
from hydrodesk.probability.joint import Joint, paired_covariance, redraw, unpaired_covariance
from hydrodesk.probability.margins import Margin, fit_margin
from hydrodesk.probability.points import Lattice

HYDRO, WIND = Margin("lognormal", 5.0, 0.1), Margin("gamma", 40.0, 10.0)


def test_covariance_of_a_bivariate_normal_is_the_textbook_one():
    rho, a, b = 0.6, 2.0, 3.0
    model = Joint(Margin("normal", 20, a), Margin("normal", 30, b), Copula("normal", (rho,)))
    k = rho * (1 - rho**2) / 2
    expected = [
        [a * a, 0, rho * a * b, 0, 0],
        [0, a * a / 2, 0, rho**2 * a * b / 2, k * a],
        [rho * a * b, 0, b * b, 0, 0],
        [0, rho**2 * a * b / 2, 0, b * b / 2, k * b],
        [0, k * a, 0, k * b, (1 - rho**2) ** 2],
    ]
    sizes = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert 50 * paired_covariance(model, 50) / sizes == pytest.approx(expected / sizes, abs=0.01)


def test_covariance_matches_refitting_simulated_records():
    model, rng = Joint(HYDRO, WIND, Copula("clayton", (2.0,))), np.random.default_rng(1)
    pairs, refits = np.array(model.sample(Lattice(2**16))), []
    for _ in range(300):
        x, y = pairs[:, rng.integers(2**16, size=300)]
        first, second = fit_margin("lognormal", x), fit_margin("gamma", y)
        refits.append(Joint(first, second, fit_copula("clayton", first.score(x), second.score(y)).copula).parameters)
    drawn = np.array([each.parameters for each in redraw(model, paired_covariance(model, 300), 4000, rng)])
    assert drawn.std(axis=0) == pytest.approx(np.std(refits, axis=0), rel=0.12)
    assert np.corrcoef(drawn.T) == pytest.approx(np.corrcoef(np.transpose(refits)), abs=0.15)


def test_unpaired_margins_have_their_own_counts_and_the_copula_stays():
    model = Joint(HYDRO, WIND, Copula("normal", (0.3,)))
    covariance = unpaired_covariance(model, 200, 10)
    shape_variance = 1 / (special.polygamma(1, 16) - 1 / 16)
    sigma_variance = 100 / 16 + (10 / 32) ** 2 * shape_variance  # From σ = mean / √shape.
    assert np.diag(covariance) == pytest.approx([0.01 / 200, 0.01 / 400, 100 / 10, sigma_variance / 10, 0], rel=0.02)
    assert {each.copula for each in redraw(model, covariance, 20, np.random.default_rng(0))} == {model.copula}


@pytest.mark.parametrize("copula", [Copula("t", (0.6, 2.1)), Copula("t", (0.9999, 50.0)), Copula("gumbel", (1.0,))])
def test_redraws_stay_in_the_domain_without_skewing_the_margins(copula):
    model = Joint(HYDRO, WIND, copula)
    drawn = np.array(
        [m.parameters for m in redraw(model, paired_covariance(model, 20), 4000, np.random.default_rng(0))]
    )
    low, high = model.domain
    assert ((drawn >= low) & (drawn <= high)).all()
    assert (drawn[:, 1].mean(), drawn[:, 1].std()) == pytest.approx((0.1, 0.1 / 40**0.5), abs=1e-3)
