import numpy as np
import pandas as pd
import pytest

from hydrodesk.core.calendar import Step, grid, slots, step_start, water_years_of
from hydrodesk.core.series import Series
from hydrodesk.core.units import UNITS, Kind


def series(values, step=Step.DAY, start="2001-01-01", kind=Kind.FLOW):
    return Series("Record", kind, step, np.datetime64(start), values)


@pytest.mark.parametrize("step", list(Step))
@pytest.mark.parametrize("start", ["1892-03-17T05:20", "2000-02-29", "2023-12-31T23:55"])
def test_every_time_of_a_step_falls_in_its_slot(step, start):
    first = step_start(np.datetime64(start, "m"), step, year_start=10)
    edges = grid(first, step, 131)
    assert edges[0] <= np.datetime64(start) < edges[1]
    assert slots(edges[:-1], first, step).tolist() == slots(edges[1:] - 1, first, step).tolist() == list(range(130))


def test_the_last_week_of_the_year_takes_the_spare_days():
    weekly = series(np.ones(104), Step.WEEK52, "2003-01-01")
    assert (weekly.hours[[0, 51, 103]] / 24).tolist() == [7, 8, 9]


def test_a_water_year_is_named_by_its_end():
    days = np.array(["1912-09-30", "1912-10-01", "1913-09-30"], dtype="datetime64[m]")
    assert water_years_of(days, 10).tolist() == [1912, 1913, 1913]
    assert water_years_of(days, 1).tolist() == [1912, 1912, 1913]


def test_monthly_means_match_pandas_and_a_month_with_a_gap_is_a_gap():
    values = np.random.default_rng(1).gamma(2, 10, 730)
    values[40] = np.nan
    daily = series(values)
    expected = pd.Series(daily.values, daily.times).resample("MS").mean().to_numpy()
    monthly = daily.resample(Step.MONTH).values
    assert np.isnan(monthly).nonzero()[0].tolist() == [1]
    np.testing.assert_allclose(np.delete(monthly, 1), np.delete(expected, 1))
    np.testing.assert_allclose(daily.resample(Step.MONTH, min_cover=0.9).values, expected)


@pytest.mark.parametrize("source", [Step.HOUR, Step.DAY, Step.WEEK52, Step.MONTH])
@pytest.mark.parametrize("target", [Step.DAY, Step.WEEK52, Step.MONTH, Step.YEAR])
def test_resampling_conserves_water_and_energy(source, target):
    count = int(slots(np.array(["2005-01-01"], "datetime64[m]"), np.datetime64("2003-01-01"), source)[0])
    values = np.random.default_rng(2).gamma(2, 10, count)
    flow, energy = (series(values, source, "2003-01-01", kind) for kind in (Kind.FLOW, Kind.ENERGY))
    assert flow.resample(target).values @ flow.resample(target).hours == pytest.approx(values @ flow.hours)
    assert energy.resample(target).values.sum() == pytest.approx(values.sum())


def test_incomplete_years_are_gaps():
    years, means = series(np.full(730, 3.0)).annual(year_start=10)
    assert years.tolist() == [2001, 2002, 2003]
    np.testing.assert_equal(means, [np.nan, 3, np.nan])


def test_a_series_cannot_be_changed_and_infinity_is_a_gap():
    record = series([1.0, np.inf])
    assert record.missing == 1
    with pytest.raises(ValueError, match="read-only"):
        record.values[0] = 2


def test_gaps_compare_equal_however_they_were_made():
    assert series([1.0, np.nan]) == series([1.0, -np.nan]) != series([1.0, 0.0])


def test_units_against_their_definitions():
    assert UNITS["ft3/s"].factor == pytest.approx(0.3048**3)
    assert UNITS["ML/day"].to_held(np.array([86.4]), 24) == pytest.approx(1)
    assert UNITS["hm3"].to_held(np.array([2.628]), 730) == pytest.approx(1)
    assert UNITS["acre-ft"].factor == pytest.approx(43_560 * 0.3048**3)
