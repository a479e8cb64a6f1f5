import pickle
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numba
import numpy as np
import pytest

import satsked.support.compiled  # noqa: F401  (it tells Numba the types of records)
from satsked.support.arrays import Floats
from satsked.support.records import Record, Records

PLUGIN = Path(__file__).parents[2] / "tools" / "mypy_records.py"


class Point(Record):
    t_s: Annotated[int, np.int32]
    seen: bool
    angles_deg: Annotated[Floats, 2]


class Line(Record):
    first: Point
    others: Annotated[Records[Point], 3]


@dataclass(frozen=True)
class Limits:
    least: float = 1.5
    most: int | None = None
    label: str = "none"


class Row(Record, Limits):
    most: int = 99
    derived: int


def test_the_layout_is_that_of_a_c_struct():
    by_hand = np.dtype([("t_s", "i4"), ("seen", "?"), ("angles_deg", "f8", 2)], align=True)
    assert Point.layout.fields == by_hand.fields and Line.layout.itemsize == 4 * by_hand.itemsize


def test_records_and_columns_are_views_of_the_array_and_survive_being_sent():
    lines = Line.zeros(2)
    lines[1].first.t_s, lines[0].others[2].angles_deg[1] = 7, 0.5
    lines.first.seen[:] = True
    for same in (lines, pickle.loads(pickle.dumps(lines)), Line.joined([lines[:1], lines[1:]]), lines[[0, 1]]):
        assert same.first.t_s.tolist() == [0, 7] and same[0].first.seen
        assert same.others.angles_deg[0, 2].tolist() == [0, 0.5]


@pytest.mark.parametrize(
    "index",
    [
        np.array([2, 0, 2]),
        np.array([True, False, True]),
        (np.array([0, 2]), np.array([3, 1])),
        (slice(None), np.array([], int)),
        (np.array([[1], [0]]), slice(None, None, -2)),
    ],
)
def test_arrays_pick_copies_of_the_same_records_as_of_their_columns(index):
    points = Point.zeros(3, 8)[:, ::2]
    points.t_s[:], points.angles_deg[..., 1] = np.arange(12).reshape(3, 4), np.arange(12).reshape(3, 4) / 2
    for picked in (points[index], points.copy()[index]):
        assert picked.dtype.type is Point and np.array_equal(picked.t_s, points.t_s[index])
        assert np.array_equal(picked.angles_deg[..., 1], points.t_s[index] / 2)
        assert not np.shares_memory(picked, points)


def test_a_dataclass_gives_its_numbers_and_never_a_stale_default():
    rows = Row.copied_from([Limits(), Limits(2.5, 4, "some")])
    assert (rows.least.tolist(), rows.most.tolist(), rows.derived.tolist()) == ([1.5, 2.5], [99, 4], [0, 0])
    assert (rows[1].least, rows[1].most) == (2.5, 4)
    with pytest.raises(ValueError, match="label"):
        _ = rows[1].label


@pytest.mark.parametrize(("field", "kind"), [("size", int), ("label", str)])
def test_a_field_that_could_not_be_read_is_refused(field, kind):
    with pytest.raises(TypeError, match=field):
        type("Bad", (Record,), {"__annotations__": {field: kind}})


USES = """
from satsked.support.arrays import Floats, Ints
from satsked.support.records import Record, Records

class Track(Record):
    start_s: int

def use(track: Track, tracks: Records[Track], rows: Ints) -> None:
    one: int = track.start_s + tracks[0].start_s + tracks[rows[0], 1].start_s
    many: Ints = tracks.start_s + tracks[rows].start_s + tracks[0, :].start_s + tracks[rows == 1].start_s
    track.strat_s  # wrong
    track.strat_s = 1  # wrong
    track["start_s"]  # wrong
    tracks["start_s"]  # wrong
    tracks.strat_s  # wrong
    tracks[rows[0]].strat_s  # wrong
    tracks[1:].strat_s  # wrong
    angles: Floats = tracks.start_s  # wrong
    tracks.start_s = rows  # wrong
    track.start_s = 0.5  # wrong
"""


def test_mypy_catches_a_misspelt_field(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "uses.py").write_text(USES)
    (tmp_path / "mypy.ini").write_text(f"[mypy]\nplugins = {PLUGIN}\nmypy_path = {PLUGIN.parents[1] / 'scheduler'}\n")
    said = subprocess.run(
        [sys.executable, "-m", "mypy", "uses.py"], cwd=tmp_path, capture_output=True, text=True
    ).stdout
    faulted = {int(line.split(":")[1]) for line in said.splitlines() if ": error:" in line}
    assert faulted == {number for number, line in enumerate(USES.splitlines(), 1) if "# wrong" in line}, said


def test_kernels_see_records_as_they_would_plain_arrays():
    lines, frozen = Line.zeros(2, 3), Line.zeros(2)
    frozen.flags.writeable = False
    for records in (lines, lines[:, 1], lines.first, frozen):
        assert numba.typeof(records) == numba.typeof(records.view(np.ndarray))
    assert numba.typeof(lines[0, 0]) == numba.from_dtype(Line.layout)
