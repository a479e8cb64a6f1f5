"""Writing the modes as the $CODES section."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from satsked.formats.schedules.common import equipment
from satsked.formats.schedules.common.contents import FileContents, number
from satsked.formats.schedules.common.names import plain_name
from satsked.formats.schedules.common.recording import as_recorded, on_tracks
from satsked.model.mode import Channel, DataFormat, Mode, StationSetup

Places = Mapping[int, tuple[int, int]]


def code_lines(contents: FileContents) -> Iterator[str]:
    yield "$CODES"
    for mode in contents.setting.modes:
        if equipment.stations_with(contents.setting, mode):
            yield from mode_lines(contents, mode)


def mode_lines(contents: FileContents, mode: Mode) -> Iterator[str]:
    labels, bands = contents.labels, equipment.stand_in_bands(contents.setting, mode)
    sequence, code = labels.modes[mode.name]
    users, oscillators = defaultdict(list), []
    for station in equipment.stations_with(contents.setting, mode):
        setup, rows = as_recorded(station, mode), list[str]()
        layout = f"{'VLBA' if setup.data_format == DataFormat.VLBA else 'Mk34'}1:{setup.fanout}"
        for index, (channel, tracks) in enumerate(_converters(setup, tuple(bands)), 1):
            rows.append(
                f"C {code} {bands[channel.band]} {number(channel.sky_frequency_mhz)} {channel.phase_cal_hz:.1f} "
                f"{index} {layout} {number(setup.bandwidth_mhz)} {tracks}"
                + (f" {channel.bbc}" if channel.bbc != index else "")
            )
            oscillators.append(
                f"L {labels.letters[station.name]} {code} {bands[channel.band]} {plain_name(channel.if_name, 2)} "
                f"{number(channel.lo_mhz)} {channel.bbc} {plain_name(channel.lo_sideband, 1)}"
            )
        users[tuple(rows)].append(labels.stations[station.name])
    for shared_rows, names in users.items():
        yield f"F {sequence} {code} {' '.join(names)}"
        yield from shared_rows
    yield f"R {code} {number(setup.sample_rate_mhz)}"  # there is no .skd file where stations differ in it
    yield f"B {code}"
    yield from oscillators


@functools.lru_cache(maxsize=64)  # stations share their setups
def _converters(setup: StationSetup, bands: tuple[str, ...]) -> list[tuple[Channel, str]]:
    """A row holds both sidebands of a converter, if they are on one headstack."""
    setup = replace(setup, channels=tuple(channel for channel in setup.channels if channel.band in bands))
    channels = setup.channels if all(channel.tracks for channel in setup.channels) else on_tracks(setup)
    places, rows = equipment.listed_tracks(channels), defaultdict(list)
    for channel in sorted(channels, key=lambda channel: channel.bbc):
        rows[replace(channel, sideband="U", tracks=()), places[channel.tracks[0]][0]].append(channel)
    return [
        (converter, f"{100 * (headstack - 1) + 1}({_tracks(sidebands, places)})")  # 1, or 101 for the second
        for (converter, headstack), sidebands in rows.items()
    ]


def _tracks(sidebands: Sequence[Channel], places: Places) -> str:
    """Upper sign, lower sign, upper magnitude, lower magnitude."""
    slots = [""] * 4
    for channel in sidebands:
        for bit, track in enumerate(channel.tracks):
            slots[2 * bit + (channel.sideband == "L")] = str(equipment.catalog_track(1, places[track][1]))
    return ",".join(slots).rstrip(",")
