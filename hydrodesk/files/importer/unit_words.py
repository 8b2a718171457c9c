"""Units as files spell them."""

from hydrodesk.files.importer.found import FileUnit


def named_unit(text, quantity=None):
    key = {"m3s": "m3/s", "cfs": "ft3/s", "ms": "m/s", "mwh": "/MWh"}.get(text, text)
    return FileUnit(key, key)
