"""Writing a .skd file."""

import functools
import math
from collections.abc import Iterator

from satsked.antennas.antenna import Sefd, Wrap
from satsked.formats.schedules.common import equipment
from satsked.formats.schedules.common.contents import FileContents, Position, number, provenance
from satsked.formats.schedules.common.names import plain_name
from satsked.formats.schedules.notes.writer import STAMP_FORMAT
from satsked.formats.schedules.skd.codes_writer import code_lines
from satsked.formats.schedules.skd.parameters_writer import (
    alternating,
    flux_lines,
    parameter_lines,
    preob_s,
    procedure_lines,
    sefd_model,
)
from satsked.model.station import Station
from satsked.sky.frames import geodetic
from satsked.support.clock import Clock

EXPERIMENT_LENGTH = 8  # drudg writes past the end of its variable with more
WRAP_SIGNS = {Wrap.CCW: "W", Wrap.NEUTRAL: "-", Wrap.CW: "C"}


_BANDWIDTHS_MHZ = {14.67, 18.0, *(2.0**power for power in range(-3, 11))}


def skd_obstacle(contents: FileContents) -> str:
    """Why the format cannot hold these contents, if it cannot."""
    setting = contents.setting
    if not all(contents.labels.letters[station.name] for station in setting.stations):
        return "has too few letters for these stations"
    for mode in setting.modes:
        if len({mode.setup(station.name).sample_rate_mhz for station in equipment.stations_with(setting, mode)}) > 1:
            return "has one sample rate for all stations"
        for station in equipment.stations_with(setting, mode):
            if (width_mhz := mode.setup(station.name).bandwidth_mhz) not in _BANDWIDTHS_MHZ:
                return f"has no channels of {width_mhz:g} MHz, as drudg reads it"
    return ""


def skd_text(contents: FileContents, notes: str) -> str:
    lines = [f"$EXPER {plain_name(contents.setting.name, EXPERIMENT_LENGTH)}"]
    lines += [f"* {line}" for line in (*provenance(contents.setting), *contents.comments)]
    lines += parameter_lines(contents)
    lines.append("$SOURCES")
    lines += map(source_line, contents.positions)
    lines += ["$STATIONS", *station_lines(contents)]
    lines += code_lines(contents)
    lines += flux_lines(contents)
    lines.append(notes + "$SKED")
    lines += _scans(contents)
    lines.append("$HEAD")
    lines += [
        f"{contents.labels.letters[station.name]} {contents.labels.modes[mode.name].code} 11(0)"
        for mode in contents.setting.modes
        for station in equipment.stations_with(contents.setting, mode)
    ]
    lines += procedure_lines(contents)
    return "\n".join(lines) + "\n"


def source_line(position: Position) -> str:
    name, iau, ra, dec = position
    return (
        f" {iau:8} {'$' if name == iau else name:10} {ra[:2]} {ra[2:4]} {ra[4:6]}.{ra[6:]} "
        f"{dec[:3]} {dec[3:5]} {dec[5:7]}.{dec[7:]} 2000.0 0.0 satsked"
    )


def station_lines(contents: FileContents) -> Iterator[str]:
    """The station's code is the key of its position, equipment and mask: those of the catalogs can clash."""
    labels = contents.labels
    rows = [
        (station, labels.stations[station.name], labels.codes[station.name]) for station in contents.setting.stations
    ]
    for station, name, code in rows:
        antenna = station.antenna
        axes = [(axis.rate_deg_s * 60, axis.settle_s, axis.low_deg, axis.high_deg) for axis in antenna.axes]
        values = " ".join(map(number, (antenna.axis_offset_m, *axes[0], *axes[1], antenna.diameter_m)))
        mask_key = code if antenna.horizon_mask else "--"
        yield f"A {labels.letters[station.name]} {name:8} {antenna.mount.name} {values} {code} {code} {mask_key}"
    for station, name, code in rows:
        longitude, latitude, _ = geodetic(station.position_itrs_m)
        yield (
            f"P {code} {name:8} {' '.join(map(number, station.position_itrs_m))} "
            f"{plain_name(station.occupation_code, 8)} "
            f"{-math.degrees(longitude) % 360:.2f} {math.degrees(latitude):.2f} satsked"
        )
    for station, name, code in rows:
        hardware = f"{equipment.listed_rack(station, contents.setting)} {equipment.listed_recorder(station)}"
        yield f"T {code} {name:8} 1x56000 17640 {_sefds(contents, station)} {hardware}"
    for station, _, code in rows:
        if mask := equipment.listed_horizon(station.antenna.horizon_mask):
            yield f"H {code} {alternating(mask.edges_deg, mask.limits_deg)}"


def _sefds(contents: FileContents, station: Station) -> str:
    """The row has places for two bands. Zero stands for an SEFD that is not known."""
    bands = equipment.listed_bands(contents.setting.mode)
    sefds = {letter: station.sefd.get(band, Sefd(0.0)) for band, letter in bands.items()}
    for spare in "XS":
        if len(sefds) < 2:
            sefds.setdefault(spare, Sefd(0.0))
    words = [f"{letter} {number(sefd.zenith_jy)}" for letter, sefd in sefds.items()]
    words += [f"{letter} {model}" for letter, sefd in sefds.items() if (model := sefd_model(sefd))]
    return " ".join(words)


def _scans(contents: FileContents) -> list[str]:
    stamp = Clock(contents.setting.start, STAMP_FORMAT)
    before = {name: f"{preob_s(contents):3} {label.code} PREOB" for name, label in contents.labels.modes.items()}
    signs = {
        station: {wrap: letter + sign for wrap, sign in WRAP_SIGNS.items()}
        for station, letter in contents.labels.letters.items()
    }
    lines, padded = [], functools.cache(" {:5}".format)
    for _, source, start_s, tracks, mode in contents.entries:
        stations = stops = ""
        longest_s, staggered = 0, False
        for station, first_s, stop_s, wrap in tracks:
            stations += signs[station][wrap]
            stops += padded(stop_s - start_s)
            if stop_s - start_s > longest_s:
                longest_s = stop_s - start_s
            if first_s != start_s:
                staggered = True
        offsets = "".join(padded(track.start_s - start_s) for track in tracks) if staggered else ""
        lines.append(
            f"{source.ljust(10)} {before[mode]} {stamp(start_s)}{padded(longest_s)} MIDOB 0 POSTOB "
            f"{stations} {'1F000000 ' * len(tracks)}YNNN{stops}{offsets}"
        )
    return lines
