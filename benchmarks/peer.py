"""What the benchmarks against VieSched++ share: timing whole processes, and the peer's settings and simulator."""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

SHARED = Path(__file__).resolve().parents[2] / "shared"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed satsked does not compile its source in every run
PEER_COLUMNS = {
    "UT1": "dUT1_[mus]",
    "x pole": "x_pol_[muas]",
    "y pole": "y_pol_[muas]",
    "nutation X": "x_nut_[muas]",
    "nutation Y": "y_nut_[muas]",
    "mean station": "average_3d_station_coord._[mm]",
}


class Run(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float
    output: str


def timed(command: list[object], folder: Path, **options: Any) -> Run:
    start_s, words = time.perf_counter(), list(map(str, command))
    with subprocess.Popen(words, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, **options) as process:
        output = process.stdout.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(words)}")
    peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Run(time.perf_counter() - start_s, usage.ru_utime + usage.ru_stime, peak_mb, output)


def peer_settings(case: str, folder: Path, *options: object) -> Path:
    """Write the peer's settings for a case, and return their path."""
    folder.mkdir(exist_ok=True)
    timed([sys.executable, SHARED / "tools/peer_xml.py", SHARED / f"cases/{case}.toml", folder, *options], folder)
    return folder / "VieSchedpp.xml"


def peer_summary(folder: Path) -> dict[str, str]:
    with next(folder.glob("sum_*.csv")).open(encoding="utf-8") as summary:
        return next(csv.DictReader(summary))


def peer_repeatabilities(peer: Path, case: str, skd: Path) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        timed([peer, peer_settings(case, folder, "--simulate", 1000), "--sim", shutil.copy(skd, folder)], folder)
        summary = peer_summary(folder)
    return {name: round(float(summary[f"sim_repeatability_{column}"]), 2) for name, column in PEER_COLUMNS.items()}
