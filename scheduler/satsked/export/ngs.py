"""NGS cards: a schedule's observations without measured values, which analysis programs take to simulate a session."""

import numpy as np

from satsked.analysis.observations import observations
from satsked.antennas.antenna import Mount
from satsked.formats.schedules.common.contents import Labels, Position, network_contents, provenance
from satsked.model.schedule import Schedule
from satsked.model.station import Station
from satsked.support.clock import Clock
from satsked.support.remarks import Remark

_MOUNTS = {Mount.AZEL: "AZEL", Mount.HADC: "EQUA", Mount.XYEW: "X-YE", Mount.XYNS: "X-YN"}
_DATA_COLUMNS = 70  # of the 80. The observation's number and the card's follow.
# By card: delay and rate, correlation, system temperatures, cables, weather, ionosphere, and the editor's errors.
_EMPTY_CARDS = {
    2: f"{0:20.8f}{0:10.5f}{0:20.10f}{0:10.5f}{0:2d}      I",
    3: f"{0:10.5f}" * 4 + f"{0:20.15f}{0:10.5f}",
    4: f"{0:10.2f}{0:5.1f}" * 4,
    5: f"{0:10.5f}" * 6,
    6: f"{0:10.3f}" * 6 + " 0 0",
    8: f"{0:20.10f}{0:10.5f}" * 2 + "  0",
    9: f"{0:20.8f}{0:10.5f}{0:20.10f}{0:10.5f}{0:2d}      I",
}
_LATER_CARDS = "".join(f"\n{text:{_DATA_COLUMNS}}{{0:8d}}{card:02d}" for card, text in _EMPTY_CARDS.items())


def _site_card(station: Station, labels: Labels) -> str:
    position = "".join(f"{axis_m:15.5f}" for axis_m in station.position_itrs_m)
    antenna = station.antenna
    return f"{labels.stations[station.name]:10}{position} {_MOUNTS[antenna.mount]}{antenna.axis_offset_m:10.5f}"


def _source_card(source: Position) -> str:
    ra, dec = source.ra_digits, source.dec_digits
    ra_s, dec_s = f"{ra[4:6]}.{ra[6:]}", f"{dec[5:7]}.{dec[7:]}"
    return f"{source.name:10}{ra[:2]} {ra[2:4]} {ra_s:>12} {dec[:3]} {dec[3:5]} {dec_s:>12}"


def ngs_text(schedule: Schedule) -> tuple[str, list[Remark]]:
    """The format knows only fixed sources and sites. Baselines under their SNR are left out, as by the simulator."""
    contents, seen, setting = network_contents(schedule), observations(schedule), schedule.setting
    tracks, labels = seen.tracks, contents.labels
    on_satellite = tracks.scan_on_satellite[seen.scan]
    rows = np.flatnonzero(seen.detected & ~on_satellite)
    lines = [f"DATA IN NGS FORMAT. {provenance(setting)[0]}", "The cards hold no measurements, and are for simulations"]
    lines += [*(_site_card(station, labels) for station in setting.stations), "$END"]
    lines += [*map(_source_card, contents.positions), "$END"]
    lines += [f"{max(band.frequency_mhz for band in setting.mode.bands):20.7e}{'':21}GR PH", "$END"]
    clock = Clock(setting.start, "%Y %m %d %H %M  ")
    names = [labels.stations[station.name] for station in setting.stations]
    targets, starts_s = seen.target[rows].tolist(), tracks.start_s[seen.ends[rows]].max(axis=1).tolist()
    for number, (pair, target, start_s) in enumerate(zip(seen.stations[rows], targets, starts_s, strict=True), 1):
        first, second = sorted(names[station] for station in pair)
        card = f"{first:10}{second:10}{labels.targets[setting.targets[target].name]:8} {clock(start_s)}.0000000000"
        lines.append(f"{card:{_DATA_COLUMNS}}{number:8d}01{_LATER_CARDS.format(number)}")
    left_out = {"of satellites": on_satellite.sum(), "under their target SNR": (~seen.detected & ~on_satellite).sum()}
    counts = " and ".join(f"{count:,} {why}" for why, count in left_out.items() if count)
    remarks = [Remark("ngs-left-out", f"The NGS cards leave out some observations: {counts}.")] * bool(counts)
    return "\n".join([*lines, ""]), remarks
