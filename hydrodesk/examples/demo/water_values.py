"""The demo's cascade of three reservoirs, selling at the day-ahead price."""

from __future__ import annotations

from hydrodesk.examples.demo.utility import HIGH_LAKE, LONG_LAKE, LOWER, MIDDLE, MILL_POND, PRICE, UPPER
from hydrodesk.project.document import Project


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
        ],
        price=PRICE,
        price_states=3,
        inflow_outcomes=12,
    )
