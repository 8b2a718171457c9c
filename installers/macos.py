"""The disk image: the app, a link to drag it onto, and the notices."""

from __future__ import annotations

import platform
import shutil
import subprocess
import tempfile
from pathlib import Path

from hydrodesk.version import __version__
from installers.layout import BUILD, NOTICES


def pack(app: Path, into: Path) -> None:
    image = into / f"HydroDesk-{__version__}-macos-{platform.machine()}.dmg"
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["ditto", app, Path(folder, app.name)], check=True)  # It keeps the bundle's links and seal.
        Path(folder, "Applications").symlink_to("/Applications")
        shutil.copy(BUILD / NOTICES, folder)
        options = ["-volname", "HydroDesk", "-format", "ULMO", "-fs", "HFS+", "-ov"]
        subprocess.run(["hdiutil", "create", *options, "-srcfolder", folder, image], check=True)
