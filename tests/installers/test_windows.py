"""The real installer script, run under Wine on a stand-in for the app."""

import os
import shutil
import subprocess
import time
from pathlib import PureWindowsPath

import pytest

from installers import windows
from installers.layout import COMMAND, LIBRARY, NOTICES, WINDOW

pytestmark = pytest.mark.skipif(not (shutil.which("makensis") and shutil.which("wine")), reason="needs NSIS and Wine")

# It notes how it was started, then stays open for as long as that note is there.
STAND_IN = r"""
Target amd64-unicode
OutFile "stand-in.exe"
SilentInstall silent
RequestExecutionLevel user
Section
  FileOpen $0 "C:\started" w
  FileWriteUTF16LE $0 $CMDLINE
  FileClose $0
  Sleep 100
  IfFileExists "C:\started" -1
SectionEnd
"""
UNINSTALL_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\HydroDesk"


class Wine:
    def __init__(self, prefix):
        self.drive = prefix / "drive_c"
        quiet = {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=", "DISPLAY": ""}
        self.environment = {**os.environ, **quiet, "WINEPREFIX": str(prefix), "LC_ALL": "C.UTF-8"}

    def call(self, *command, output=subprocess.DEVNULL):
        options = {"env": self.environment, "stderr": subprocess.DEVNULL, "timeout": 600}
        return subprocess.run(list(map(str, command)), stdout=output, **options)

    def run(self, *command):
        return self.call("wine", *command).returncode

    def registry(self, key):
        return self.call("wine", "reg", "query", key, output=subprocess.PIPE).stdout.decode(errors="replace")

    def named(self, path):
        return PureWindowsPath("C:/", path.relative_to(self.drive))


@pytest.fixture
def wine(tmp_path):
    wine = Wine(tmp_path / "wine")
    wine.run("winecfg", "-v", "win10")
    yield wine
    wine.call("wineserver", "--kill")  # Of this prefix only.
    wine.call("wineserver", "--wait")
    shutil.rmtree(tmp_path / "wine", ignore_errors=True)


@pytest.fixture
def setup(tmp_path, icons):
    subprocess.run(["makensis", "-V1", "-"], input=STAND_IN.encode(), cwd=tmp_path, check=True)

    def of(version):
        app = tmp_path / version
        (app / LIBRARY / "deep").mkdir(parents=True)
        for name in f"{LIBRARY}/deep/only-in-{version}", NOTICES:
            (app / name).write_text(version)
        for name in COMMAND, WINDOW:
            shutil.copy(tmp_path / "stand-in.exe", app / f"{name}.exe")
        return windows.pack(app, tmp_path, version, icons)

    return of


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def files_in(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def test_install_open_a_project_upgrade_move_and_uninstall(wine, setup):
    first, second, started = setup("1.0.0"), setup("1.1.0"), wine.drive / "started"
    program = sorted([NOTICES, f"{COMMAND}.exe", f"{WINDOW}.exe", "uninstall.exe"])

    assert wine.run(first, "/S") == 0
    (usual,) = wine.drive.glob("users/*/AppData/Local/Programs/HydroDesk")
    assert files_in(usual) == sorted([*program, "only-in-1.0.0"])
    (menu,) = wine.drive.glob("users/*/AppData/Roaming/Microsoft/Windows/Start Menu/Programs")
    assert files_in(menu) == ["HydroDesk self-test.lnk", "HydroDesk.lnk"]
    assert "1.0.0" in wine.registry(UNINSTALL_KEY) and "1.0.0" not in wine.registry("HKLM" + UNINSTALL_KEY[4:])

    (project := usual / "Øvre dam.hydrodesk").write_text("mine")
    for key in ".hydrodesk", "HydroDesk.Project":  # Unlike Windows, Wine opens files by the machine's keys only.
        wine.run("reg", "copy", rf"HKCU\Software\Classes\{key}", rf"HKLM\Software\Classes\{key}", "/s", "/f")
    wine.run("start", wine.named(project))
    wait_until(lambda: started.exists() and started.stat().st_size)
    assert started.read_text("utf-16-le").strip() == f'"{wine.named(usual / WINDOW)}.exe" "{wine.named(project)}"'
    assert wine.run(second, "/S") == 3  # It is running, so nothing is touched.
    assert "only-in-1.0.0" in files_in(usual)
    started.unlink()
    wait_until(lambda: wine.run(second, "/S") == 0)
    assert files_in(usual) == sorted([*program, "only-in-1.1.0", project.name])
    assert "1.1.0" in wine.registry(UNINSTALL_KEY)

    (wine.drive / "barred").symlink_to(wine.drive / "absent/absent")  # Not even root can make a folder there.
    assert wine.run(first, "/S", r"/D=C:\barred\HydroDesk") == 2
    assert "only-in-1.1.0" in files_in(usual)
    chosen = wine.drive / "Mine verktøy"
    assert wine.run(first, "/S", *f"/D={wine.named(chosen)}".split()) == 0  # NSIS wants it unquoted.
    assert files_in(usual) == [project.name]
    assert wine.run(second, "/S") == 0
    assert files_in(chosen) == sorted([*program, "only-in-1.1.0"])

    own = usual.parents[1] / "HydroDesk"
    for path in chosen / "plan.hydrodesk", own / "kernels/a.kernel", own / "recovery/draft.hydrodesk":
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    wine.run(chosen / "uninstall.exe", "/S")
    wait_until(lambda: "1.1.0" not in wine.registry(UNINSTALL_KEY))  # It carries on from a copy of itself.
    assert (files_in(chosen), files_in(own), files_in(menu)) == (["plan.hydrodesk"], ["draft.hydrodesk"], [])
    assert "HydroDesk.Project" not in wine.registry(r"HKCU\Software\Classes\.hydrodesk")
