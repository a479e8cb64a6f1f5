"""Writing a VEX file: 1.5, which drudg reads, or 2.0 where it lists satellites."""

from collections.abc import Callable, Iterator

import erfa
import numpy as np

from satsked.antennas.antenna import Antenna, Mount, Wrap
from satsked.formats.schedules.common import equipment
from satsked.formats.schedules.common.contents import FileContents, Position, number, positions_of, provenance
from satsked.formats.schedules.common.ephemeris import kernel_ids, kernel_name, tabulate
from satsked.formats.schedules.common.names import EXPERIMENT_LENGTH, plain_name, plain_text
from satsked.formats.schedules.skd.parameters_writer import flux_lines, parameter_lines, procedure_lines, sefd_model
from satsked.formats.schedules.vex.mode_writer import definition, mode_blocks
from satsked.model.station import Station
from satsked.model.target import Satellite
from satsked.orbits.tle import TleOrbit
from satsked.sky.times import Times
from satsked.support.clock import Clock

AXIS_NAMES = {Mount.AZEL: ("az", "el"), Mount.HADC: ("ha", "dec"), Mount.XYEW: ("x", "yew"), Mount.XYNS: ("x", "yns")}
ADAPTIVE_MOTION = "tape_motion = adaptive : 0 sec : 0 sec : 0 sec"  # keeps the recorder running from step to step
_MINUTE_FORMAT = "%Yy%jd%Hh%Mm"


def vex_text(contents: FileContents, notes: str) -> str:
    setting = contents.setting
    name = plain_name(setting.name, EXPERIMENT_LENGTH)
    parts = [f"VEX_rev = {'2.0' if contents.needs_vex2 else '1.5'};\n"]
    parts += [f"* {line}\n" for line in (*provenance(setting), *contents.comments)]
    parts.append(f"$GLOBAL;\n    ref $EXPER = {name};\n    ref $SCHEDULING_PARAMS = SKED_PARAMS;\n")
    parts += ["$EXPER;\n", definition(name, experiment_statements(contents, name)), mode_blocks(contents)]
    for block, statements in {"STATION": _station, **STATION_BLOCKS}.items():
        labels = contents.labels.codes if block == "STATION" else contents.labels.stations
        parts.append(f"${block};\n")
        parts += [
            definition(labels[station.name], statements(contents, station, contents.needs_vex2))
            for station in setting.stations
        ]
    parts += ["$SOURCE;\n", *map(source_definition, contents.positions)]
    ids = kernel_ids(contents.satellites)
    parts += [
        definition(contents.labels.targets[item.name], _satellite(contents, item, ids[item.name]))
        for item in contents.satellites
    ]
    parts += [_sked_parameters(contents), notes, "$SCHED;\n", *_scans(contents)]
    return "".join(parts)


def source_definition(position: Position) -> str:
    source, iau, ra, dec = position
    return (
        f"  def {source};\n    source_type = star;\n    source_name = {source};\n"
        + (f"    IAU_name = {iau};\n" if iau != source else "")
        + f"    ra = {_hours(ra)};\n    dec = {_degrees(dec)};\n    ref_coord_frame = J2000;\n  enddef;\n"
    )


def experiment_statements(contents: FileContents, name: str) -> Iterator[str]:
    setting, experiment = contents.setting, contents.setting.experiment
    clock = Clock(setting.start, _MINUTE_FORMAT)
    yield f"exper_name = {name}"
    # drudg reports an error where one of these is missing.
    yield f'exper_description = "{plain_text(experiment.description) or "none"}"'
    yield f'PI_name = "{plain_text(experiment.principal_investigator) or "unknown"}"'
    yield f"target_correlator = {plain_name(experiment.correlator or 'TBD', 32)}"
    if scheduler := plain_text(experiment.scheduler):
        yield f'scheduler_name = "{scheduler}"'
    yield f"exper_nominal_start = {clock(0)}s"
    yield f"exper_nominal_stop = {clock(setting.duration_s)}s"


def _station(contents: FileContents, station: Station, _: bool) -> Iterator[str]:
    return (f"ref ${block} = {contents.labels.stations[station.name]}" for block in STATION_BLOCKS)


def _site(contents: FileContents, station: Station, _: bool) -> Iterator[str]:
    yield f"site_type = {'earth_orbit' if station.spacecraft else 'fixed'}"
    yield f"site_name = {contents.labels.stations[station.name]}"
    yield f"site_ID = {contents.labels.codes[station.name]}"
    yield "site_position = " + " : ".join(f"{number(value)} m" for value in station.position_itrs_m)
    if mask := equipment.listed_horizon(station.antenna.horizon_mask):
        for axis, (first, *others) in (("az", mask.edges_deg), ("el", mask.limits_deg)):
            yield f"horizon_map_{axis} = " + " : ".join([f"{number(first)} deg", *map(number, others)])
    yield f"occupation_code = {plain_name(station.occupation_code, 8)}"


def _antenna(_: FileContents, station: Station, second_edition: bool) -> Iterator[str]:
    antenna = station.antenna
    first, second = ("sp", "ace") if station.spacecraft else AXIS_NAMES[antenna.mount]  # as RadioAstron's files have it
    yield f"antenna_diam = {number(antenna.diameter_m)} m"
    yield f"axis_type = {first} : {second}"
    yield f"axis_offset = {number(antenna.axis_offset_m)} m"
    for name, axis in zip((first, second), antenna.axes, strict=True):
        yield f"antenna_motion = {name} : {number(axis.rate_deg_s * 60)} deg/min : {number(axis.settle_s)} sec"
    travel = f"{second} : {number(antenna.axes[1].low_deg)} deg : {number(antenna.axes[1].high_deg)} deg"
    for wrap, low_deg, high_deg in _sectors(antenna):
        zone = f" : {wrap}" if second_edition else ""  # VEX 2.0 needs this field, and 1.5 forbids it
        yield f"pointing_sector = &{wrap} : {first} : {number(low_deg)} deg : {number(high_deg)} deg : {travel}{zone}"


def _sectors(antenna: Antenna) -> list[tuple[Wrap, float, float]]:
    shift_deg = equipment.azimuth_shift_deg(antenna)
    low_deg, high_deg = antenna.axes[0].low_deg + shift_deg, antenna.axes[0].high_deg + shift_deg
    if antenna.mount != Mount.AZEL or high_deg - low_deg < 360:
        return [(Wrap.NEUTRAL, low_deg, high_deg)]
    lower_deg, upper_deg = sorted((high_deg - 360, low_deg + 360))
    return [(Wrap.CCW, low_deg, lower_deg), (Wrap.NEUTRAL, lower_deg, upper_deg), (Wrap.CW, upper_deg, high_deg)]


def _hardware(contents: FileContents, station: Station, second_edition: bool) -> Iterator[str]:
    """VEX 2.0 has `equip`, and SFXC still reads the statements that it replaces."""
    recorder = equipment.listed_recorder(station)
    rack = equipment.plain_rack(station) if second_edition else equipment.listed_rack(station, contents.setting)
    yield f"electronics_rack_type = {rack}"
    yield f"record_transport_type = {recorder}"
    if second_edition:
        yield f"equip = rack : {rack} : &RACK"
        yield f"equip = recorder : {recorder} : &RECORDER"
        return
    yield f"recording_system_ID = {contents.labels.codes[station.name]}"
    yield ADAPTIVE_MOTION if contents.steps else "tape_motion = start_stop"


STATION_BLOCKS: dict[str, Callable[[FileContents, Station, bool], Iterator[str]]] = {
    "SITE": _site,
    "ANTENNA": _antenna,
    "DAS": _hardware,
}


def _satellite(contents: FileContents, satellite: Satellite, kernel_id: int) -> Iterator[str]:
    setting, label, orbit = contents.setting, contents.labels.targets[satellite.name], satellite.orbit
    yield f"source_type = {'earth_satellite' if orbit is None else 'tle' if isinstance(orbit, TleOrbit) else 'bsp'}"
    yield f"source_name = {label}"
    if orbit is None:
        return
    # SFXC stops at a source without a position. This one is geocentric, as the first scan starts.
    first_s = next(entry.start_s for entry in contents.entries if entry.source == label)
    angles_deg = np.degrees(erfa.c2s(orbit.state_gcrs(Times.at(setting.start, first_s))[0]))
    _, _, ra, dec = positions_of([(label, label)], *angles_deg)[0]
    yield from (f"ra = {_hours(ra)}", f"dec = {_degrees(dec)}", "ref_coord_frame = J2000")
    if isinstance(orbit, TleOrbit):
        yield f'tle0 = "{plain_text(satellite.name, 24) or label}"'
        yield f'tle1 = "{orbit.line1}"'
        yield f'tle2 = "{orbit.line2}"'
        return
    yield f"bsp_file_name = {kernel_name(setting)}"
    yield f"bsp_object_id = {kernel_id}"
    clock, (t_s, states_km) = Clock(setting.start, _MINUTE_FORMAT), tabulate(contents.schedule, satellite)
    for moment_s, (x, y, z, vx, vy, vz) in zip(t_s.tolist(), states_km.tolist(), strict=True):
        yield (
            f"vector = {clock(moment_s)}s : {x:.6f} km : {y:.6f} km : {z:.6f} km : "
            f"{vx:.9f} km/sec : {vy:.9f} km/sec : {vz:.9f} km/sec"
        )


def _hours(digits: str) -> str:
    return f"{digits[:2]}h{digits[2:4]}m{digits[4:6]}.{digits[6:]}s"


def _degrees(digits: str) -> str:
    return f"{digits[:3]}d{digits[3:5]}'{digits[5:7]}.{digits[7:]}\""


def _sked_parameters(contents: FileContents) -> str:
    """The block in which sked keeps its own sections. drudg takes the calibration time and data rates from it."""
    lines = [*parameter_lines(contents), "$STAT_SEFD"]
    for station in contents.setting.stations:
        for band, letter in equipment.listed_bands(contents.setting.mode).items():
            if sefd := station.sefd.get(band):
                label = contents.labels.stations[station.name]
                lines.append(f"{label:8} {letter} {number(sefd.zenith_jy)} {sefd_model(sefd)}".rstrip())
    literal = "\n".join([*lines, *flux_lines(contents), *procedure_lines(contents), "$END"])
    return f"$SCHEDULING_PARAMS;\n  def SKED_PARAMS;\nstart_literal(sked);\n{literal}\nend_literal(sked);\n  enddef;\n"


def _scans(contents: FileContents) -> list[str]:
    clock = Clock(contents.setting.start, _MINUTE_FORMAT)
    modes = {name: label.vex_name for name, label in contents.labels.modes.items()}
    codes, ends = contents.labels.codes, {wrap: f" sec : 0 GB : : &{wrap} : 1;\n" for wrap in Wrap}
    parts = []
    for name, source, start_s, tracks, mode in contents.entries:
        parts.append(
            f"  scan {name};\n    start = {clock(start_s)}s;\n    mode = {modes[mode]};\n    source = {source};\n"
        )
        for station, first_s, stop_s, wrap in tracks:
            parts.append(f"    station = {codes[station]} : {first_s - start_s} sec : {stop_s - start_s}{ends[wrap]}")
        parts.append("  endscan;\n")
    return parts
