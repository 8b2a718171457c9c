"""Read the data files that analysts have, by their structure. docs/importing.md describes the rules."""

from hydrodesk.files.importer.adding import add_reading, refresh
from hydrodesk.files.importer.options import ReadOptions
from hydrodesk.files.importer.reading import Reading, read_data

__all__ = ["ReadOptions", "Reading", "add_reading", "read_data", "refresh"]
