"""The Excel round trip on 50 years of hourly values, against openpyxl's fastest modes.

python -m benchmarks.workbook [--long]
"""

from __future__ import annotations

import argparse
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openpyxl

from hydrodesk.core.calendar import Step
from hydrodesk.core.progress import Progress
from hydrodesk.core.series import Series
from hydrodesk.core.units import Kind
from hydrodesk.files.workbook import read_workbook, write_workbook
from hydrodesk.project.document import Project

COLUMNS, BASELINE_SHARE = 4, 10


@dataclass(frozen=True)
class Timing:
    cpu_s: float
    longest_stall_s: float
    longest_silence_s: float


def hourly_project(years: int) -> Project:
    rng, hours = np.random.default_rng(1), round(years * 8766)
    start = np.datetime64("1975-01-01")
    flows = [np.round(rng.lognormal(3, 1, hours), 3) for _ in range(COLUMNS)]
    return Project().with_series(*(Series(f"Gauge {n}", Kind.FLOW, Step.HOUR, start, q) for n, q in enumerate(flows)))


def timed(work: Callable[[Progress], object]) -> Timing:
    """Run `work` in a thread, while this one stands in for the window and wakes every millisecond."""
    reports, wakes = [time.perf_counter()], [time.perf_counter()]
    worker = threading.Thread(target=work, args=[Progress(lambda *_: reports.append(time.perf_counter()))])
    cpu_s = time.process_time() - time.thread_time()
    worker.start()
    while worker.is_alive():
        time.sleep(0.001)
        wakes.append(time.perf_counter())
    cpu_s = time.process_time() - time.thread_time() - cpu_s
    return Timing(cpu_s, np.diff(wakes).max(), np.diff([*reports, wakes[-1]]).max())


def openpyxl_seconds(project: Project, path: Path) -> tuple[float, float]:
    """To write and to read every tenth row, scaled up to all of them."""
    records = list(project.series.values())
    columns = [records[0].times, *(record.values for record in records)]
    started = time.process_time()
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in zip(*(column[::BASELINE_SHARE].tolist() for column in columns), strict=True):
        sheet.append(row)
    book.save(path)
    written = time.process_time()
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    list(book.active.values)
    book.close()
    return BASELINE_SHARE * (written - started), BASELINE_SHARE * (time.process_time() - written)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", action="store_true", help="130 years, which is more than one sheet holds")
    project = hourly_project(130 if parser.parse_args().long else 50)
    read: list[Project] = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hourly.xlsx")
        export = timed(lambda progress: write_workbook(project, path, progress))
        reading = timed(lambda progress: read.append(read_workbook(path, progress)))
        print(f"{len(project.series['Gauge 0']):,} rows of {COLUMNS} series, {path.stat().st_size / 1e6:.0f} MB")
        baselines = openpyxl_seconds(project, Path(folder, "plain.xlsx"))
    print(f"Read back unchanged: {read == [project]} (target True)")
    for name, timing, baseline_s, target in zip(
        ("Export", "Import"), (export, reading), baselines, (5, 2), strict=True
    ):
        print(f"{name}: {timing.cpu_s:.1f} s, openpyxl {baseline_s:.1f} s")
        print(f"  {baseline_s / timing.cpu_s:.1f} times as fast (target {target})")
        print(f"  longest stall of another thread {1000 * timing.longest_stall_s:.0f} ms (target 100)")
        print(f"  longest wait for a cancel {1000 * timing.longest_silence_s:.0f} ms (target 1000)")


if __name__ == "__main__":
    main()
