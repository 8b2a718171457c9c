import numpy as np
import pytest

from hydrodesk.hydrology.flow_statistics import flow_exceeded, yearly_maxima, yearly_minima
from tests.hydrology.flow_records import RIVERS, as_pandas, flow, river


def test_exceedance_is_rank_over_n_plus_one_and_stops_where_the_record_does():
    found = flow_exceeded(np.append(np.arange(1.0, 10), np.nan), [5, 10, 50, 85, 90, 95])
    assert found == pytest.approx([np.nan, 9, 5, 1.5, 1, np.nan], nan_ok=True)


@pytest.mark.parametrize("name", RIVERS)
def test_yearly_extremes_agree_with_pandas(shared_data, name):
    record = river(shared_data, name)
    days = as_pandas(record)
    by_year = days.groupby(days.index.year + (days.index.month >= 4))
    whole = by_year.count() > 360
    years, minima = yearly_minima(record, 7, 4, 0.95)
    assert years.tolist() == whole.index[whole].tolist()
    assert minima == pytest.approx(by_year.apply(lambda year: year.rolling(7).mean().min())[whole].to_numpy())
    assert yearly_maxima(record, 4, 0.95)[1] == pytest.approx(by_year.max()[whole].to_numpy())


def test_a_gap_is_never_a_low_flow():
    values = np.full(730, 5.0)
    values[100:110] = values[400:500] = np.nan
    assert [part.tolist() for part in yearly_minima(flow(values), 7, 1, 0.95)] == [[2001], [5]]
