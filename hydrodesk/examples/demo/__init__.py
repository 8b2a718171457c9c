"""A synthetic utility. Each study has a module here whose `add(project)` sets that tab up."""

from __future__ import annotations

import importlib

from hydrodesk.examples.demo.utility import utility
from hydrodesk.project.document import Project
from hydrodesk.studies import KEYS


def build() -> Project:
    project = utility()
    for key in KEYS:
        project = importlib.import_module(f"{__name__}.{key.replace('-', '_')}").add(project)
    return project
