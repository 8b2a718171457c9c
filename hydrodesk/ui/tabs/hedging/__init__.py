"""The interactive pages of Financial Hedging."""

from hydrodesk.ui.tabs.hedging.choose import ChoosePage
from hydrodesk.ui.tabs.hedging.this_year import ThisYearPage

PAGES = (ChoosePage, ThisYearPage)
