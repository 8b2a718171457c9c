"""The demo's Hydro-Wind Risk tab: the generation that Water Values replays, beside two wind sites."""

from __future__ import annotations

from hydrodesk.examples.demo.utility import COAST_WIND, RIDGE_WIND
from hydrodesk.project.document import Project
from hydrodesk.project.links import link_name


def add(project: Project) -> Project:
    return project.with_inputs(
        "hydro-wind",
        hydro_series=link_name("water-values", "Replayed generation"),
        sites=[
            {"series": COAST_WIND, "capacity_mw": 36, "cap_pct": 70},
            {"series": RIDGE_WIND, "capacity_mw": 27, "cap_pct": 70},
        ],
        periods=[{"name": "all"}, {"name": "since 2005", "first_year": 2005}],
    )
