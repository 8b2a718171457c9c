"""Where the program finds what it carries, and where it keeps each user's own files."""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def resource_path(name: str) -> Path:
    """A file carried in the wheel or the frozen app. In a checkout, the manual is read from `docs/` itself."""
    carried = _PACKAGE / "resources" / name
    return carried if carried.exists() else _PACKAGE.parent / name


def user_folder(name: str = "") -> Path:
    """A writable folder for this user's log, recovery files and compiled kernels. `HYDRODESK_HOME` overrides it."""
    home = Path(os.path.expanduser("~"))
    if sys.platform == "win32":
        usual = Path(os.environ.get("LOCALAPPDATA") or home / "AppData/Local") / "HydroDesk"
    elif sys.platform == "darwin":
        usual = home / "Library/Application Support/HydroDesk"
    else:
        usual = Path(os.environ.get("XDG_STATE_HOME") or home / ".local/state") / "hydrodesk"
    folder = Path(os.environ.get("HYDRODESK_HOME") or usual) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="hydrodesk-"))
    return folder
