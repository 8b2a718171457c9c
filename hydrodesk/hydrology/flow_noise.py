"""Skewed, cross-correlated factors with a mean of 1, for the synthetic flow model.

Each factor is a rising function of a standard normal score, held as a table on `SCORES`.
"""

from __future__ import annotations

import numpy as np
from scipy import special

SCORES = np.linspace(-6.0, 6.0, 241)
_WEIGHTS = np.exp(-0.5 * SCORES**2) / np.exp(-0.5 * SCORES**2).sum()
_DEGREES = np.arange(1, 13)
_HERMITE = special.eval_hermitenorm(_DEGREES[:, None], SCORES) / np.sqrt(special.factorial(_DEGREES))[:, None]


def factor_table(variance: float, observed: np.ndarray) -> np.ndarray:
    """A factor of this variance: zero as often as the `observed` factors, otherwise gamma or lognormal."""
    if variance < 1e-12:
        return np.ones_like(SCORES)
    # Zeros alone give a variance of p / (1 - p), which must leave some for the rest.
    zero_share = min(float(np.mean(observed == 0)) if len(observed) else 0.0, 0.95 * variance / (1 + variance))
    spread = (1 + variance) * (1 - zero_share) - 1
    above = np.minimum(special.ndtr(-SCORES) / (1 - zero_share), 1.0)
    if _gamma_is_likelier(observed[observed > 0], spread):
        table = special.gammainccinv(1 / spread, above)
    else:
        table = np.exp(-np.sqrt(np.log1p(spread)) * special.ndtri(above))
    return table / (table @ _WEIGHTS)


def _gamma_is_likelier(positive: np.ndarray, variance: float) -> bool:
    if len(positive) < 3:
        return True
    logs = np.log(positive / positive.mean())
    shape, log_variance = 1 / variance, np.log1p(variance)
    gamma = shape * (np.log(shape) + logs.mean() - 1) - special.gammaln(shape)
    lognormal = -0.5 * (np.log(2 * np.pi * log_variance) + np.mean((logs + log_variance / 2) ** 2) / log_variance)
    return bool(gamma > lognormal)


def score_mixing(tables: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """The matrix that turns independent scores into those whose factors have `covariance`, or come nearest to it.

    By Mehler's formula, scores with correlation r give factors with covariance Σ aₖ bₖ rᵏ, where a and b are the
    Hermite coefficients of their tables. That rises with r, so bisection inverts it.
    """
    coefficients = (tables * _WEIGHTS) @ _HERMITE.T
    products = coefficients[:, None] * coefficients[None]
    correlation = np.zeros_like(covariance)
    for halving in range(1, 45):
        reached = (products * correlation[..., None] ** _DEGREES).sum(axis=-1)
        correlation += np.sign(covariance - reached) / 2**halving
    correlation[products[..., 0] < 1e-13] = 0  # A constant factor has no correlation to match.
    np.fill_diagonal(correlation, 1)
    # Twin stations make the matrix singular and gaps can make it indefinite, so Cholesky's method would fail.
    values, vectors = np.linalg.eigh(correlation)
    root = (vectors * np.sqrt(np.where(values > 1e-10, values, 0))) @ vectors.T
    return root / np.linalg.norm(root, axis=0)
