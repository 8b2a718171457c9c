"""Rank tests on yearly values: Mann-Kendall with Sen's slope, and Pettitt's change point. Years may be missing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

FEWEST_YEARS = 10


@dataclass(frozen=True)
class Trend:
    """`slope` is in a year. `persistent_p_value` allows for one year's resemblance to the last."""

    score: int
    p_value: float
    persistent_p_value: float
    slope: float
    slope_low: float
    slope_high: float
    intercept: float


@dataclass(frozen=True)
class ChangePoint:
    statistic: int
    p_value: float
    last_year_before: int
    mean_before: float
    mean_after: float


def mann_kendall(years: np.ndarray, values: np.ndarray, confidence: float = 0.95) -> Trend:
    """Two-sided, with the corrections for ties and continuity. The slope's limits are Sen's (1968)."""
    count = len(values)
    earlier, later = np.triu_indices(count, 1)
    slopes = np.sort((values[later] - values[earlier]) / (years[later] - years[earlier]))
    ties = np.unique(values, return_counts=True)[1]
    score_sd = np.sqrt((count * (count - 1) * (2 * count + 5) - (ties * (ties - 1) * (2 * ties + 5)).sum()) / 18)
    score = int(np.sign(slopes).sum())
    z = (abs(score) - 1) / score_sd if score else 0.0
    reach = special.ndtri((1 + confidence) / 2) * score_sd
    ranks = np.clip([round((len(slopes) - reach) / 2) - 1, round((len(slopes) + reach) / 2)], 0, len(slopes) - 1)
    slope = float(np.median(slopes))
    residuals = values - slope * years
    memory = _memory(years, residuals)
    # Persistence multiplies the variance of a long sum by (1 + r) / (1 - r).
    p_value, persistent = 2 * special.ndtr([-z, -z * np.sqrt((1 - memory) / (1 + memory))])
    return Trend(score, p_value, persistent, slope, slopes[ranks[0]], slopes[ranks[1]], float(np.median(residuals)))


def _memory(years: np.ndarray, residuals: np.ndarray) -> float:
    """The correlation of consecutive years, where it is positive."""
    centred = residuals - residuals.mean()
    products = (centred[1:] * centred[:-1])[np.diff(years) == 1]
    return max(float(products.sum() / (centred @ centred)), 0.0) if centred.any() else 0.0


def pettitt(years: np.ndarray, values: np.ndarray) -> ChangePoint:
    """The likeliest single shift in level, with the approximate two-sided p-value of Pettitt (1979)."""
    count = len(values)
    sums = np.abs(np.cumsum(np.sign(values[:, None] - values).sum(axis=1)))[:-1]
    last = int(sums.argmax())
    p_value = min(2 * np.exp(-6 * sums[last] ** 2 / (count**3 + count**2)), 1.0)
    return ChangePoint(int(sums[last]), p_value, int(years[last]), values[: last + 1].mean(), values[last + 1 :].mean())
