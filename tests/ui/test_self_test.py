import pytest

import hydrodesk
from hydrodesk.ui.charts import ChartView
from hydrodesk.ui.manual import Manual
from hydrodesk.ui.self_test import draw_window


def test_a_fault_that_qt_swallows_fails_the_check(qapp, monkeypatch):
    def fail(*_):
        raise ZeroDivisionError

    monkeypatch.setattr(ChartView, "show_chart", fail)
    with pytest.raises(ZeroDivisionError):
        draw_window(hydrodesk.run(hydrodesk.example("quebec").with_inputs("hydro-wind", replicates=40)))


def test_a_blank_page_fails_the_check(qapp, monkeypatch):
    monkeypatch.setattr(Manual, "show_page", lambda manual, _: manual.show())
    with pytest.raises(hydrodesk.HydroDeskError, match="The manual is blank"):
        draw_window(hydrodesk.Project())
