"""Two margins joined by a copula, and how far their fitted parameters can be trusted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from hydrodesk.probability.copulas import BOUNDS, Copula, Pair
from hydrodesk.probability.margins import Margin
from hydrodesk.probability.points import Lattice

_MARGINS, _COPULA = slice(0, 4), slice(4, None)
_MOST_ROUNDS = 2000


@dataclass(frozen=True)
class Joint:
    first: Margin
    second: Margin
    copula: Copula

    @property
    def parameters(self) -> np.ndarray:
        return np.array([self.first.mu, self.first.sigma, self.second.mu, self.second.sigma, *self.copula.parameters])

    def with_parameters(self, parameters: np.ndarray) -> Joint:
        mu, sigma, second_mu, second_sigma, *rest = parameters.tolist()
        margins = Margin(self.first.family, mu, sigma), Margin(self.second.family, second_mu, second_sigma)
        return Joint(*margins, Copula(self.copula.name, tuple(rest)))

    @property
    def domain(self) -> Pair:
        """The least and greatest value of each parameter. A mean stays above zero."""
        bounds: list[tuple[float, float]] = []
        for margin in self.first, self.second:
            least_mu = -np.inf if margin.family == "lognormal" else 1e-2 * margin.mu
            bounds += [(least_mu, np.inf), (1e-2 * margin.sigma, np.inf)]
        low, high = np.array([*bounds, *BOUNDS[self.copula.family]]).T
        return low, high

    def sample(self, points: Lattice) -> Pair:
        x, y = self.copula.sample(points)
        return self.first.value(x), self.second.value(y)


def paired_covariance(model: Joint, count: int) -> np.ndarray:
    """The asymptotic covariance of parameters fitted to `count` pairs, margins first and then the copula.

    This is Godambe's D⁻¹ M D⁻ᵀ / n for inference functions for margins (Joe, 1997). Expectations are taken under the
    model, so it needs no data, and it is never indefinite as the Hessian of a short record can be.
    """
    own, shared, units = _gradients(model)
    equations = np.vstack([own, shared[_COPULA]])
    spread = equations @ equations.T / own.shape[1]
    spread[_MARGINS, _COPULA] = spread[_COPULA, _MARGINS] = 0
    slopes = linalg.block_diag(spread[:2, :2], spread[2:4, 2:4], spread[_COPULA, _COPULA])
    slopes[_COPULA, _MARGINS] = shared[_COPULA] @ shared[_MARGINS].T / own.shape[1]
    inverse = np.linalg.inv(slopes)
    return inverse @ spread @ inverse.T * np.outer(units, units) / count


def unpaired_covariance(model: Joint, first_count: int, second_count: int) -> np.ndarray:
    """The same for margins fitted to separate samples, under a copula that is assumed and so stays fixed."""
    own, _, units = _gradients(model)
    blocks = [np.linalg.inv(g @ g.T * n / g.shape[1]) for g, n in ((own[:2], first_count), (own[2:], second_count))]
    return linalg.block_diag(*blocks, np.zeros((len(units) - 4,) * 2)) * np.outer(units, units)


def _gradients(model: Joint) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Over a sample of the model, the gradients of the margins' and of the copula's log densities, by differences.

    Each parameter is measured in a unit, also returned, that keeps the gradients of like size.
    """
    x, y = model.sample(Lattice(2**13))
    low, high = model.domain
    units = np.array([model.first.sigma] * 2 + [model.second.sigma] * 2 + [1.0] * len(model.copula.parameters))
    steps = 1e-5 * units

    def log_densities(parameters: np.ndarray) -> np.ndarray:
        near = model.with_parameters(np.clip(parameters, low, high))
        shared = near.copula.log_density(near.first.score(x), near.second.score(y))
        return np.array([near.first.log_density(x) + near.second.log_density(y), shared])

    centre = np.clip(model.parameters, low + steps, high - steps)
    gradients = np.array([log_densities(centre + s) - log_densities(centre - s) for s in np.diag(steps)]) / 2e-5
    return gradients[_MARGINS, 0], gradients[:, 1], units


def redraw(model: Joint, covariance: np.ndarray, count: int, rng: np.random.Generator) -> list[Joint]:
    """Models with parameters drawn from a normal law about this one's, inside their domains.

    The margins are drawn first and the copula given them, so that the copula's limits do not skew the margins.
    """
    centre, (low, high) = model.parameters, model.domain
    errors = np.sqrt(np.diag(covariance))
    scale = np.where(errors > 0, errors, 1)
    root = np.linalg.cholesky(covariance / np.outer(scale, scale) + 1e-9 * np.eye(len(scale))).T * errors
    noise = np.zeros((count, len(centre)))
    for block in _MARGINS, _COPULA:
        pending = np.arange(count)
        for _ in range(_MOST_ROUNDS):
            noise[pending, block] = rng.standard_normal(noise[pending, block].shape)
            draws = centre + noise[pending] @ root
            pending = pending[((draws < low) | (draws > high))[:, block].any(axis=1)]
            if not len(pending):
                break
    return [model.with_parameters(row) for row in np.clip(centre + noise @ root, low, high)]
