"""Charts, drawn with pyqtgraph from a result's descriptions."""

from hydrodesk.ui.charts.view import ChartView

__all__ = ["ChartView"]
