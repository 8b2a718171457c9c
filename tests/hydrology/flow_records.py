"""Flow records for tests: the real rivers, and made-up ones."""

import numpy as np
import pandas as pd

from hydrodesk.core.calendar import Step
from hydrodesk.core.series import Series
from hydrodesk.core.units import Kind

RIVERS = ("cheakamus_08GA072", "tippecanoe_03331500", "roanoke_02080500")


def flow(values, step=Step.DAY, start="2001-01-01", name="River"):
    return Series(name, Kind.FLOW, step, np.datetime64(start), np.asarray(values, dtype=float))


def river(shared_data, name):
    frame = pd.read_csv(shared_data / "rivers" / f"{name}.csv")
    return flow(frame.flow_m3s, start=frame.date[0], name=name)


def as_pandas(record):
    return pd.Series(record.values, pd.DatetimeIndex(record.times))


def seasonal_days(years, seed=0):
    """Daily flows from 2001 with a summer peak and about a month's memory."""
    days = np.arange(round(365.25 * years - 0.25))
    kernel = np.exp(-np.arange(200) / 30)
    noise = np.convolve(np.random.default_rng(seed).standard_normal(len(days) + 199), kernel, "valid")
    return 20 * np.exp(0.4 * noise / np.linalg.norm(kernel) - 0.8 * np.cos(2 * np.pi * days / 365.25))
