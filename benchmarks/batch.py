"""The CPU time of a session in a batch of 20, files included, beside a run of VieSched++.

usage: python benchmarks/batch.py --peer PATH [--repeats N] [CASE ...]
"""

import argparse
import datetime as dt
import os
import shutil
import statistics
import sys
import tempfile
import tomllib
from pathlib import Path

from peer import SHARED, peer_settings, timed
from satsked.formats.settings.edits import with_values
from satsked.formats.settings.named_files import with_paths_moved

SESSIONS = 20
ONE_CORE = {"SATSKED_WORKERS": "1", "OMP_NUM_THREADS": "1"}


def batch_files(case: str, folder: Path) -> list[Path]:
    """Each starts an hour after the one before, so that none can use the sky of another."""
    text = with_paths_moved((SHARED / f"cases/{case}.toml").read_text(encoding="utf-8"), SHARED / "cases", folder)
    paths = [folder / f"s{number}.toml" for number in range(SESSIONS)]
    for number, path in enumerate(paths):
        start = tomllib.loads(text)["start"] + dt.timedelta(hours=number)
        path.write_text(with_values(text, {"name": path.stem, "start": start, "engine.seed": number}), encoding="utf-8")
    return paths


def mean_times_s(case: str, peer: Path, repeats: int, folder: Path) -> tuple[float, float]:
    """Ours and the peer's. They take turns, since the speed of a shared machine drifts."""
    command = [sys.executable, "-m", "satsked_app", "schedule", "--out", "out", *batch_files(case, folder)]
    timed(command[:7], folder)  # compiles whatever is not compiled yet
    peer_command, environment = [peer, peer_settings(case, folder / "peer")], os.environ | ONE_CORE
    ours_s, theirs_s = [], [timed(peer_command, folder / "peer", env=environment).cpu_s]
    for _ in range(repeats):
        shutil.rmtree(folder / "out")
        ours_s.append(timed(command, folder, env=environment).cpu_s / SESSIONS)
        theirs_s.append(timed(peer_command, folder / "peer", env=environment).cpu_s)
    return statistics.mean(ours_s), statistics.mean(theirs_s)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["int", "r1", "vgos", "r1gal", "vgosleo"])
    parser.add_argument("--peer", type=Path, required=True)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    print("| Case | Ours, s | The peer's, s | Ratio |\n|---|---|---|---|")
    for case in options.cases:
        with tempfile.TemporaryDirectory() as name:
            ours_s, theirs_s = mean_times_s(case, options.peer, options.repeats, Path(name))
        print(f"| `{case}` | {ours_s:.3f} | {theirs_s:.2f} | 1/{theirs_s / ours_s:.1f} |", flush=True)


if __name__ == "__main__":
    main()
