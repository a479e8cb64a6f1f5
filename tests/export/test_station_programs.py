"""The programs that stations and correlators use take our files. See docs/reference/files.md for the variables."""

import re
from dataclasses import replace
from itertools import groupby

import erfa
import numpy as np
import pytest

from made_schedules import (
    EUROPE,
    EVERY_MOUNT,
    GALILEO,
    PLANNED_ORBIT,
    VGOS,
    planned,
    planned_case,
    session,
    two_modes,
    unchecked,
    written,
)
from satsked.analysis.sightlines import directions_j2000
from satsked.antennas.antenna import Mount, Wrap
from satsked.export.pointing import satellite_pointings
from satsked.export.schedule_texts import schedule_texts
from satsked.formats.catalogs.files import read_catalog
from satsked.model.target import Quasar
from satsked.planning.engine.plan import plan
from satsked.support.shipped import CATALOGS_DIR
from station_programs import DBBC_INPUTS, drudg, observations, program, run

WRAPS = {Wrap.CCW: "ccw", Wrap.NEUTRAL: "neutral", Wrap.CW: "cw"}
BUILT_IN = {
    "every mount": lambda: unchecked(EVERY_MOUNT),
    "galileo": lambda: planned(satellites=True),
    "two modes": two_modes,
    "vgos mode": lambda: unchecked(VGOS, '[mode]\nname = "VGOS"'),
}
EVERY_STATION = list(read_catalog("antenna", CATALOGS_DIR / "antenna.cat").by_name)
BIT_RATES = """[mode]
sample_rate_mhz = 32
bits = 2
bands.S = { frequency_mhz = 2300, channels = 8 }
bands.X = { frequency_mhz = 8400, channels = 8 }
"""
EQUIPMENT = {
    "every station": lambda: unchecked(EVERY_STATION, scans=100),
    "bit rates": lambda: unchecked(EVERY_MOUNT, BIT_RATES),
    "every recorder": lambda: with_recorders(planned(satellites=True), ["Mark5A", "Mark5C", "K5", "Mark5B"]),
    "mark6": lambda: plan(session([*EUROPE, "RAEGYEB"], GALILEO, name="LongName12")).schedule,
    "mark6 vgos": lambda: plan(session(VGOS, GALILEO + '[mode]\nname = "VGOS"', hours=0.5)).schedule,
}
ROUNDING_RAD = np.radians(8 / 3600)  # drudg rounds up the last half second of a minute of right ascension


def with_recorders(schedule, recorders):
    stations = (replace(item, recorder=name) for item, name in zip(schedule.setting.stations, recorders, strict=True))
    return replace(schedule, setting=replace(schedule.setting, stations=tuple(stations)))


@pytest.fixture
def schedule(request):
    if make := (BUILT_IN | EQUIPMENT).get(request.param):
        return make()
    return planned_case(request.getfixturevalue("shared") / "cases" / f"{request.param}.toml")


@pytest.fixture
def needs_drudg():
    program("SATSKED_DRUDG")


def own_files(paths, station):
    return [path for path in paths if path.stem.endswith(f"_{station.code}")] or paths


def direction(observation):
    return erfa.s2c(*np.radians([observation.ra_deg, observation.dec_deg]))


def assert_follows(schedule, station, path, found, pointings):
    """Each quasar scan is one observation, and each satellite scan a gapless run of them within the beam."""
    setting, remaining = schedule.setting, iter(found)
    starts = {observation.start for observation in found}
    for index, (name, scan) in enumerate(zip(schedule.scan_names, schedule.scans, strict=True)):
        for track in (track for track in scan.tracks if track.station == station.name):
            target = setting.target_named[scan.target]
            if not isinstance(target, Quasar) and setting.moment(track.start_s) not in starts:
                assert f"NOT IN THIS FILE: scan {name} " in path.read_text(encoding="ascii")
                continue
            first = next(remaining)
            assert first.start == setting.moment(track.start_s)
            assert first.name == name or (path.parent.name, path.suffix) == ("stations", ".skd")
            if isinstance(target, Quasar):
                assert (first.source, first.stop) == (target.name.lower(), setting.moment(track.stop_s))
                assert first.wrap == (WRAPS[track.wrap] if station.antenna.mount == Mount.AZEL else "")
                assert erfa.sepp(direction(first), directions_j2000([target])[0]) < ROUNDING_RAD
                continue
            steps = [first]
            while steps[-1].stop != setting.moment(track.stop_s):
                steps.append(next(remaining))
                assert steps[-1].start == steps[-2].stop
            assert_within_beam(station, steps, pointings[index])
    assert next(remaining, None) is None


def assert_within_beam(station, steps, pointing):
    low_deg, high_deg = station.antenna.axes[0].low_deg, station.antenna.axes[0].high_deg
    for step in steps:
        first, last = (int((end - steps[0].start).total_seconds()) for end in (step.start, step.stop))
        offsets_rad = erfa.sepp(pointing.j2000[first : last + 1], direction(step))
        assert offsets_rad.max() < pointing.beam_radius_rad + ROUNDING_RAD
        azimuth_deg = np.interp((first + last) / 2, np.arange(len(pointing.j2000)), pointing.azimuth_deg)
        assert step.wrap == (
            "ccw" if azimuth_deg < high_deg - 360 else "cw" if azimuth_deg > low_deg + 360 else "neutral"
        )


@pytest.mark.parametrize("schedule", [*BUILT_IN, "int", "r1", "r1gal", "vgos", "vgosleo"], indirect=True)
def test_drudg_makes_the_schedules_commands_for_every_station(needs_drudg, schedule, tmp_path):
    paths, pointings = written(schedule, tmp_path / "out"), satellite_pointings(schedule)
    for station in schedule.setting.stations:
        files = own_files(paths, station)
        assert sorted(path.suffix for path in files) == [".skd", ".vex"]
        for path in files:
            snap, complaints = drudg(path, station.code, ".snp", tmp_path)
            assert complaints == []
            by_scan = {pointing.scan: pointing for pointing in pointings[station.name]}
            assert_follows(schedule, station, path, observations(snap), by_scan)


def commands(procedures):
    """Without comments, and without the phase-cal tones, which drudg never takes from a .skd file."""
    return [line for line in procedures.splitlines() if not line.startswith(('"', "pcalform"))]


@pytest.mark.parametrize("schedule", ["every station", "galileo", "int", "r1", "r1gal"], indirect=True)
def test_drudg_makes_the_same_procedures_from_both_formats(needs_drudg, schedule, tmp_path):
    paths, remarks = written(schedule, tmp_path / "out"), schedule_texts(schedule).remarks
    renamed, rackless = (" ".join(item for item in remarks if key in item) for key in ("renames them", "as none"))
    assert not (renamed and "builtin:loif.cat" in schedule.setting.catalog_versions)
    for station in schedule.setting.stations:
        (first, complaints), (second, more) = (
            drudg(path, station.code, ".prc", tmp_path) for path in own_files(paths, station)
        )
        assert commands(first) == commands(second)
        assert "define  setupsx" in first
        assert first.count("define  ") == first.count("enddef")
        assert bool(complaints) == bool(more) == (station.name in renamed), complaints
        assert all("Warning! For BBC" in complaint for complaint in complaints)
        if station.name in renamed:
            assert re.findall(r"^if[a-d]=(\d)", first, re.MULTILINE) == DBBC_INPUTS.split()
        oscillators = {channel.lo_mhz for channel in schedule.setting.mode.setups[station.name].channels}
        tuned = {float(value) for value in re.findall(r"^lo=\w+,([\d.]+)", first, re.MULTILINE)}
        assert tuned == (set() if station.name in rackless or station.rack == "RDBE" else oscillators)


@pytest.mark.parametrize("schedule", ["vgos mode", "bit rates", "vgos", "vgosleo"], indirect=True)
def test_drudg_tunes_no_rack_to_channels_that_are_not_the_stations(needs_drudg, schedule, tmp_path):
    paths, broadband = written(schedule, tmp_path / "out"), len(schedule.setting.mode.bands) > 2
    for station in schedule.setting.stations:
        for path in own_files(paths, station):
            procedures, complaints = drudg(path, station.code, ".prc", tmp_path)
            assert complaints == []
            if station.procedures:
                assert procedures.splitlines()[-len(station.procedures) :] == list(station.procedures)
                continue
            assert not re.search(r"^(lo|bbc|vc|if)\w*=", procedures, re.MULTILINE)
            assert ("define  setup" in procedures) != broadband
    assert ("\nsetupbb\n" in drudg(path, station.code, ".snp", tmp_path)[0]) == broadband


@pytest.mark.parametrize("schedule", ["mark6", "mark6 vgos", "r1gal", "vgosleo"], indirect=True)
def test_a_mark6_snap_file_is_drudgs_with_whole_recordings(needs_drudg, schedule, tmp_path):
    paths, pointings = written(schedule, tmp_path / "out"), satellite_pointings(schedule)
    snaps = {path.stem[-2:]: path for path in (tmp_path / "out" / "stations").glob("*_????.snp")}
    assert snaps
    for station in (station for station in schedule.setting.stations if station.code.lower() in snaps):
        path = snaps[station.code.lower()]
        (vex,) = (path for path in own_files(paths, station) if path.suffix == ".vex")
        ours, (theirs, _) = path.read_text(encoding="ascii"), drudg(vex, station.code, ".snp", tmp_path)
        assert list(tmp_path.glob(f"{vex.name}*/{path.name}"))
        assert ours.split()[:4] == theirs.split()[:4]
        theirs = re.sub(r"!.*\n.*\ncheckmk6\n(?=data_valid)", "", theirs)
        varying = re.compile(r'^".*\n|(?<=\ds):\d+:\d+(?=:)|,\d{6}\.\d\d,-?\d{6}\.\d', re.MULTILINE)
        assert varying.sub("", ours).splitlines() == varying.sub("", theirs).splitlines()
        assert_follows(
            schedule, station, path, observations(ours), {item.scan: item for item in pointings[station.name]}
        )


@pytest.mark.parametrize("schedule", ["every recorder", "two modes", "mark6", "r1gal", "vgosleo"], indirect=True)
def test_a_tracking_file_has_drudgs_commands_for_every_scan(needs_drudg, schedule, tmp_path):
    """drudg is given the same scans, with a quasar in each satellite's place."""
    setting = schedule.setting
    quasar = next(target.name for target in setting.targets if isinstance(target, Quasar))
    scans = [
        scan
        if isinstance(setting.target_named[scan.target], Quasar)
        else replace(scan, target=quasar, mode=setting.mode_of(scan).name)
        for scan in schedule.scans
    ]
    (path, *_), files = written(replace(schedule, scans=tuple(scans)), tmp_path), schedule_texts(schedule).files
    varying = re.compile(r'^("|tle=|satellite=).*\n|(?<=^source=).*(?=,2000)|(?<=\d{3}-\d{4})[a-z]+', re.MULTILINE)
    own = {
        station.code: files.get(f"stations/{setting.name}_{station.code}_tracking.snp") for station in setting.stations
    }
    assert sum(map(bool, own.values())) > 2
    for code, ours in own.items():
        if ours:
            theirs, _ = drudg(path, code, ".snp", tmp_path)
            assert varying.sub("", ours).splitlines() == varying.sub("", theirs).splitlines()


def test_a_satellite_scan_is_one_recording(needs_drudg, tmp_path):
    schedule = planned(satellites=True)
    for path in own_files(written(schedule, tmp_path / "out"), schedule.setting.station_named["ONSALA60"]):
        snap, _ = drudg(path, "On", ".snp", tmp_path)
        scans = sum(track.station == "ONSALA60" for scan in schedule.scans for track in scan.tracks)
        switches = [line for line in snap.splitlines() if line.startswith("disk_record=")]
        assert [line for line, _ in groupby(switches)] == switches == ["disk_record=on", "disk_record=off"] * scans
        assert len(observations(snap)) > scans


@pytest.mark.parametrize("more", ["", GALILEO, GALILEO + 'select = ["NOMINAL-A1"]\n' + PLANNED_ORBIT])
def test_the_vex_parser_accepts_every_file(more, tmp_path):
    program("SATSKED_VEX_PARSER")
    text = '[experiment]\ndescription = "a \\"b\\"; c * d: $e \\\\"\n'
    assert_parsed(unchecked(EVERY_MOUNT, text + more, scans=60), tmp_path)


@pytest.mark.parametrize("case", ["r1gal", "vgosleo"])
def test_the_vex_parser_accepts_the_cases(case, shared, tmp_path):
    program("SATSKED_VEX_PARSER")
    assert_parsed(planned_case(shared / "cases" / f"{case}.toml"), tmp_path)


def assert_parsed(schedule, folder):
    for path in written(schedule, folder / "out"):
        if path.suffix == ".vex":
            status, output = run("SATSKED_VEX_PARSER", path, folder / path.stem, [path.name])
            assert status == 0, output[-300:]
            assert output.count("endscan;") == path.read_text(encoding="ascii").count("endscan;") > 0


@pytest.mark.parametrize("suffix", [".skd", ".vex"])
def test_sked_reads_every_scan(suffix, tmp_path):
    program("SATSKED_SKED")
    schedule = planned(satellites=False)
    (path,) = (path for path in written(schedule, tmp_path / "out") if path.suffix == suffix)
    status, output = run("SATSKED_SKED", path, tmp_path / "run", [path.name], typed="list ^-*\nabort\ny\n")
    assert status == 0
    assert not re.search("error|invalid", output, re.IGNORECASE), output
    listed = re.findall(r"^(\S+) +(\d{5}-\d{6})\|", output, re.MULTILINE)
    expected = [(scan.target, f"{schedule.setting.moment(scan.start_s):%y%j-%H%M%S}") for scan in schedule.scans]
    assert sorted(set(listed)) == sorted(expected)


def test_sked_reads_a_broadband_schedule(tmp_path):
    program("SATSKED_SKED")
    for path in written(BUILT_IN["vgos mode"](), tmp_path / "out"):
        status, output = run("SATSKED_SKED", path, tmp_path / path.name, [path.name], typed="list ^-*\nabort\ny\n")
        assert status == 0
        assert len(re.findall(r"^\S+ +\d{5}-\d{6}\|", output, re.MULTILINE)) >= 24, output


def test_sked_finds_sources_up_and_slews_in_time_unless_it_has_changed_the_wrap(shared, tmp_path):
    program("SATSKED_SKED")
    schedule = planned_case(shared / "cases" / "r1.toml")
    _, path = written(schedule, tmp_path / "out")
    _, output = run("SATSKED_SKED", path, tmp_path / "run", [path.name], typed="check ^-*\nabort\ny\n")
    assert not re.search("is down at|not contin", output)
    scans = {(scan.target, f"{schedule.setting.moment(scan.start_s):%j-%H%M%S}"): scan for scan in schedule.scans}
    parts, rewrapped = re.split(r"(?m)^(\S+) +\d\d(\d{3}-\d{6})\|", output), set()
    assert set(zip(parts[1::3], parts[2::3], strict=True)) == set(scans)
    for messages, source, start in zip(parts[::3], parts[1::3], parts[2::3], strict=False):
        # Between opposite quadrants sked sends NOTO through the south, whatever the label.
        assert set(re.findall(r"too early for station (\w+)", messages)) <= rewrapped | {"NOTO"}
        rewrapped -= {track.station for track in scans[source, start].tracks}
        rewrapped |= set(re.findall(r"Wrong cable wrap for \S+ +at (\w+)", messages))


def test_vieschedpp_rebuilds_the_schedule(tmp_path):
    program("SATSKED_VIESCHEDPP")
    schedule = planned(satellites=False)
    (path,) = (path for path in written(schedule, tmp_path / "out") if path.suffix == ".skd")
    status, output = run("SATSKED_VIESCHEDPP", path, tmp_path / "run", ["--ngs", str(tmp_path / "run" / path.name)])
    assert status == 0, output
    (cards,) = (tmp_path / "run").glob("*N000")
    pairs = sum(len(scan.tracks) * (len(scan.tracks) - 1) // 2 for scan in schedule.scans)
    assert len(re.findall(r"^\w+ +\w+ +\S+ +202[56] ", cards.read_text(encoding="latin-1"), re.MULTILINE)) == pairs
