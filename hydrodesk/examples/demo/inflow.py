"""The demo's Inflow tab: the three catchments together."""

from __future__ import annotations

from hydrodesk.examples.demo.utility import LOWER, MIDDLE, UPPER
from hydrodesk.project.document import Project


def add(project: Project) -> Project:
    return project.with_inputs("inflow", stations=(UPPER, MIDDLE, LOWER))
