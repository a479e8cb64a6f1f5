"""A station's whole schedule as Field System commands, for what drudg cannot do.

The commands are those that drudg makes with its defaults and `epoch 2000`, but for three things. A satellite can be
followed from a TLE. A Mark6 records all the steps of a scan, where drudg records only the first and stops it with
`checkmk6` after each. And a broadband rack gets a set-up procedure for each mode, where drudg always calls `setupbb`.
"""

import functools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from satsked.antennas.antenna import Mount, Wrap
from satsked.formats.schedules.common import equipment
from satsked.formats.schedules.common.contents import Entry, FileContents, Position, provenance
from satsked.formats.schedules.common.names import plain_name
from satsked.formats.schedules.skd.writer import EXPERIMENT_LENGTH
from satsked.model.station import Station
from satsked.orbits.tle import TleOrbit, checksum
from satsked.support.clock import Clock

_WRAPS = {Wrap.CCW: ",ccw", Wrap.NEUTRAL: ",neutral", Wrap.CW: ",cw"}
_SWITCHED_RECORDERS = ("Mark5A", "Mark5B", "Mark5C", "FlexBuff")  # those that disk_record starts and stops
_NUMBERS = 100_000  # the Field System reads five digits


class Recording(NamedTuple):
    """A station's part of one scan."""

    steps: Sequence[tuple[Entry, Position]]  # one, unless a satellite is followed in steps
    tle: TleOrbit | None = None  # to follow, once the antenna is at the place where the scan starts
    number: int | None = None  # the satellite's, in the US catalog
    comment: str = ""


def snap_text(network: FileContents, station: Station, recordings: Sequence[Recording], comments: Sequence[str]) -> str:
    setting, labels, commands = network.setting, network.labels, _Commands(network, station)
    year, code = setting.moment(recordings[0].steps[0][0].start_s).year, labels.codes[station.name]
    lines = [
        f'" {plain_name(setting.name, EXPERIMENT_LENGTH):8}  {year} {labels.stations[station.name]:8} '
        f"{labels.letters[station.name] or code[0]} {code}",
        *(f'" {line}' for line in (*provenance(setting), *comments)),
    ]
    parts, between = [_text(lines)], commands.first  # what is done while the antenna slews
    for recording in recordings:
        parts.append(commands.of(recording, between))
        between = commands.check(recording)
    return "".join([*parts, between, "sched_end\n"])


def setup_procedures(network: FileContents, station: Station) -> dict[str, str]:
    """By the name of each of the station's modes."""
    modes = equipment.modes_of(network.setting, station)
    names = {mode.name: f"setup{network.labels.modes[mode.name].code.lower()}" for mode in modes}
    if equipment.listed_rack(station, network.setting) == equipment.BROADBAND_RACK:
        names[max(modes, key=lambda mode: mode.is_broadband).name] = "setupbb"
    return names


def tle_commands(name: str, orbit: TleOrbit, number: int | None) -> list[str]:
    """The Field System reads five digits of a number, and its `predict` takes only the ephemeris type 0."""
    number = (number or orbit.satrec.satnum) % _NUMBERS or _NUMBERS - 1
    first, second = (f"{line[:2]}{number:05}{line[7:68]}" for line in orbit.lines)
    first = f"{first[:62]}0{first[63:]}"
    texts = name, first + checksum(first), second + checksum(second)
    return [f"tle={line},{number},{text}" for line, text in enumerate(texts)]


def _text(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


class _Commands:
    """One station's commands, worded as drudg words them. Each ends with its newline."""

    def __init__(self, network: FileContents, station: Station) -> None:
        setting, recorder = network.setting, equipment.listed_recorder(station)
        self._experiment = plain_name(setting.name, EXPERIMENT_LENGTH).lower()
        self._code = network.labels.codes[station.name].lower()
        self._wait_until = Clock(setting.start, "!%Y.%j.%H:%M:")
        self._record_clock = Clock(setting.start, "%Yy%jd%Hh%Mm")
        self._wraps = _WRAPS if station.antenna.mount == Mount.AZEL else dict.fromkeys(Wrap, "")
        self._setups = setup_procedures(network, station)
        self._preob_s = max(limits.preob_s for limits in setting.rules.stations[station.name].values)
        self._rate_mbps = round(equipment.fastest_setup(setting, station).bit_rate_bps / 1e6)
        self._buffered, switched = recorder == equipment.BUFFERED_RECORDER, recorder in _SWITCHED_RECORDERS
        self._room_left = f"mk6=rtime?{self._rate_mbps};\n" * self._buffered
        self._position = "disk_pos\n" * (switched and recorder != "FlexBuff")
        self._on, self._off = "disk_record=on\ndisk_record\n" * switched, "disk_record=off\n" * switched
        self._check = ("checkfb\n" if recorder == "FlexBuff" else "checkmk5\n") * switched
        self.first = "ready_disk\n" * switched

    def of(self, recording: Recording, between: str) -> str:
        end_s, text = _stop_s(recording), ""
        before = between + self._start(recording, end_s)
        for (name, _, _, ((_, start_s, stop_s, wrap),), _), position in recording.steps:
            text += (
                f"scan_name={name},{self._experiment},{self._code},{stop_s - start_s},{end_s - start_s}\n"
                f"{_source(position)}{self._wraps[wrap]}\n"
                f"{before}data_valid=on\n"
                f"{self._room_left}midob\n"
                f"{self._wait_until(stop_s)}\n"
                "data_valid=off\n"
                f"{self._off if stop_s == end_s else ''}{self._position}"
            )
            before = self._position
        return text + "postob\n"

    def check(self, recording: Recording) -> str:
        if self._buffered:
            return f"{self._wait_until(_stop_s(recording))}\n{self._room_left}checkmk6\n"
        return self._check

    def _start(self, recording: Recording, end_s: int) -> str:
        """A satellite is followed from the calibration on. Before that it may be in another sector, or not yet up."""
        name, source, start_s, (track,), mode = recording.steps[0][0]
        text, follow = self._setups.get(mode, "") + "\n", ""
        if self._buffered:
            start, length_s = self._record_clock(start_s), end_s - start_s
            gigabytes = length_s * self._rate_mbps // 8000
            text += f"mk6=record={start}s:{length_s}:{gigabytes}:{name}:{self._experiment}:{self._code};\n"
        if recording.comment:
            text += f'" {recording.comment}\n'
        if recording.tle:
            text += _text(tle_commands(source, recording.tle, recording.number))
            follow = f"satellite=,,track{self._wraps[track.wrap]}\n"
        if self._preob_s:
            text += f"{self._wait_until(start_s - self._preob_s)}\n{follow}preob\n{self._room_left}"
            follow = ""
        return f"{text}{self._wait_until(start_s)}\n{follow}{self._position}{self._on}"


def _stop_s(recording: Recording) -> int:
    return recording.steps[-1][0].tracks[0].stop_s


@functools.lru_cache(maxsize=4096)  # a quasar comes again and again, and at each station
def _source(position: Position) -> str:
    name, _, ra, dec = position
    return f"source={name.lower()},{_rounded(ra, 2)},{dec[0].strip('+')}{_rounded(dec[1:], 1)},2000.0"


def _rounded(digits: str, decimals: int) -> str:
    """Six digits of hours or degrees, minutes and seconds, and some decimals. The seconds stay under 60."""
    dropped = 10 ** (len(digits) - 6 - decimals)
    seconds = min((int(digits[4:]) + dropped // 2) // dropped, 60 * 10**decimals - 1)
    text = str(seconds).zfill(2 + decimals)
    return f"{digits[:4]}{text[:2]}.{text[2:]}"
