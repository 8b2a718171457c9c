"""The PDF report. It lives beside the window because it draws with Qt, and with the window's own charts."""

from hydrodesk.ui.report.content import write_report, write_report_without_window
from hydrodesk.ui.report.dialog import ReportDialog
from hydrodesk.ui.report.pictures import ChartPainter

__all__ = ["ChartPainter", "ReportDialog", "write_report", "write_report_without_window"]
