"""The CPU time of single runs, beside that of an earlier commit in the same environment.

usage: python benchmarks/against_commit.py COMMIT [--repeats N] [CASE or OD SCENARIO ...]
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from peer import SHARED, timed

CLONE = Path(__file__).resolve().parents[1]
RUNS = ["int", "r1", "r1gal", "vgos", "vgosleo", "geo-gps", "leo-multi-gnss", "meo-multi-gnss", "meo-pair"]


def cpu_s(run: str, source: Path) -> float:
    case = SHARED / f"cases/{run}.toml"
    paths = {"PYTHONPATH": os.pathsep.join(str(source / part) for part in ("scheduler", "app"))}
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "satsked_app", *(("schedule", case) if case.exists() else ("od", run))]
        return timed([*command, "--out", "out"], Path(folder), env=os.environ | paths | {"SATSKED_WORKERS": "1"}).cpu_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("runs", nargs="*", default=RUNS)
    parser.add_argument("--repeats", type=int, default=9)
    options = parser.parse_intermixed_args()
    with tempfile.TemporaryDirectory() as name:
        archive = subprocess.run(["git", "archive", options.commit], cwd=CLONE, capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", name], input=archive.stdout, check=True)
        print("| Run | Now, s | Then, s | Median ratio |\n|---|---|---|---|")
        for run in options.runs:
            # They take turns, since the speed of a shared machine drifts. The first turn compiles.
            turns = [(cpu_s(run, CLONE), cpu_s(run, Path(name))) for _ in range(options.repeats + 1)][1:]
            now_s, then_s = map(statistics.median, zip(*turns, strict=True))
            ratio = statistics.median(now / then for now, then in turns)
            print(f"| `{run}` | {now_s:.2f} | {then_s:.2f} | {ratio:.2f} |", flush=True)


if __name__ == "__main__":
    main()
