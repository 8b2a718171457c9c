"""The demo's cascade of three reservoirs, selling at the day-ahead price and keeping to the e-flow schedule."""

from __future__ import annotations

from hydrodesk.examples.demo.utility import HIGH_LAKE, LONG_LAKE, LOWER, MIDDLE, MILL_POND, PRICE, UPPER
from hydrodesk.project.document import Project
from hydrodesk.project.links import link_name


def add(project: Project) -> Project:
    cascade = ((HIGH_LAKE, UPPER, LONG_LAKE, 220), (LONG_LAKE, MIDDLE, MILL_POND, 110), (MILL_POND, LOWER, "", 14))
    return project.with_inputs(
        "water-values",
        scheme="network",
        reservoirs=[
            {"name": name, "shared": name, "inflow": inflow, "flows_to": below, "opening_hm3": opening_hm3}
            for name, inflow, below, opening_hm3 in cascade
        ],
        limits=[
            {"element": LONG_LAKE, "kind": "min_storage", "first": 27, "last": 35, "storage_hm3": 110, "penalty": 0.01},
            {"element": MILL_POND, "kind": "availability", "first": 37, "last": 38, "available_pct": 50},
            {"element": LONG_LAKE, "series": link_name("eflow", "E-flow schedule"), "penalty": 0.1},
        ],
        price=PRICE,
        price_states=4,
        inflows="autoregressive",
        inflow_outcomes=10,
    )
