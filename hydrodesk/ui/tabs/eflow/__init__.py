"""The E-flow Portfolio tab's own page."""

from hydrodesk.ui.tabs.eflow.frontiers import FrontiersPage

PAGES = (FrontiersPage,)
