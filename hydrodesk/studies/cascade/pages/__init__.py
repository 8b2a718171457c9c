"""The pages of the result. Each module turns one part of the appraisal into tables, charts, figures and warnings."""

from __future__ import annotations

from dataclasses import dataclass, field

from hydrodesk.core.charts import Axis, Chart
from hydrodesk.core.numbers import number_text
from hydrodesk.core.result import Figure, Table
from hydrodesk.core.units import MONEY

MILLIONS = f"M{MONEY}"
PER_MWH = f"{MONEY}/MWh"
NPV_AXIS = Axis("NPV", MILLIONS)
RATIO_AXIS = Axis("Rated flow", "× mean flow")


@dataclass
class Page:
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def chance_text(chance_pct: float) -> str:
    """A finite number of futures never proves that a loss is impossible, or certain."""
    return "under 1 %" if chance_pct < 1 else "over 99 %" if chance_pct > 99 else f"{chance_pct:.0f} %"


def money_text(millions: float) -> str:
    return f"{number_text(millions, 3)} million {MONEY}"
