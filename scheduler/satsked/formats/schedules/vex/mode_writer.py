"""Writing $MODE and the blocks of frequencies, converters and tracks that it refers to."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator

from satsked.formats.schedules.common import equipment
from satsked.formats.schedules.common.contents import FileContents, number
from satsked.formats.schedules.common.names import plain_name
from satsked.formats.schedules.common.recording import as_recorded, on_tracks
from satsked.model.mode import Channel, Mode, StationSetup
from satsked.model.station import Station


def definition(name: str, statements: Iterable[str]) -> str:
    return f"  def {name};\n" + "".join(f"    {statement};\n" for statement in statements) + "  enddef;\n"


def mode_blocks(contents: FileContents) -> str:
    """Stations and modes with the same statements share a definition. Each station has one reference to each block."""
    names: dict[str, dict[tuple[str, ...], str]] = defaultdict(dict)  # by block and statements
    modes = []
    for mode in contents.setting.modes:
        users: dict[tuple[str, str], list[str]] = defaultdict(list)
        for station in equipment.stations_with(contents.setting, mode):
            for block, lines in setup_statements(contents, mode, station, contents.needs_vex2).items():
                name = names[block].setdefault(lines, f"{block}_{len(names[block]) + 1:02}")
                users[block, name].append(contents.labels.codes[station.name])
        in_order = sorted(users.items(), key=lambda item: list(names).index(item[0][0]))
        references = [f"ref ${block} = {name} : {' : '.join(codes)}" for (block, name), codes in in_order]
        if references:
            modes.append(definition(contents.labels.modes[mode.name].vex_name, references))
    parts = ["$MODE;\n", *modes]
    for block, variants in names.items():
        parts += [f"${block};\n", *(definition(name, lines) for lines, name in variants.items())]
    return "".join(parts)


def frame_format(setup: StationSetup) -> str:
    """DiFX needs the frame's size and the bits of VDIF."""
    assert setup.data_format
    return f"{setup.data_format}/{setup.frame_bytes}/{setup.bits}" if setup.data_format.is_vdif else setup.data_format


def setup_statements(
    contents: FileContents, mode: Mode, station: Station, second_edition: bool
) -> dict[str, tuple[str, ...]]:
    """By block."""
    bands = _band_links(contents, mode, second_edition)
    return dict(_statements(as_recorded(station, mode), tuple(bands.items()), second_edition))


@functools.lru_cache(maxsize=64)  # stations share their setups
def _statements(
    setup: StationSetup, band_links: tuple[tuple[str, str], ...], second_edition: bool
) -> dict[str, tuple[str, ...]]:
    """The links of the channels sort in recorded order, which is all that DiFX goes by for VDIF."""
    bands = dict(band_links)
    digits = max(len(str(len(setup.channels))), 2)
    links = [f"&CH{index:0{digits}}" for index in range(1, len(setup.channels) + 1)]
    converters, inputs = _converter_links(setup.channels), _input_links(setup.channels)
    channels = [
        f"chan_def = {bands.get(item.band, '')} : "
        f"{number(item.sky_frequency_mhz)} MHz : {item.sideband} : {number(setup.bandwidth_mhz)} MHz : "
        f"{link} : {converter} : &U_cal"
        for item, link, converter in zip(setup.channels, links, converters, strict=True)
    ]
    wiring = list(zip(setup.channels, converters, inputs, strict=True))
    blocks: dict[str, Iterable[str]] = {
        "FREQ": [*channels, f"sample_rate = {number(setup.sample_rate_mhz)} Ms/sec"],
        "BBC": [f"BBC_assign = {converter} : {item.bbc:02} : {source}" for item, converter, source in wiring],
        "IF": [_oscillator(item, source, setup, second_edition) for item, _, source in wiring],
        "TRACKS": _tracks(setup, links),
        "PHASE_CAL_DETECT": ["phase_cal_detect = &U_cal : 1"],
        "ROLL": ["roll = off"],
    }
    return {block: tuple(dict.fromkeys(lines)) for block, lines in blocks.items()}


def _band_links(contents: FileContents, mode: Mode, second_edition: bool) -> dict[str, str]:
    """drudg, which reads VEX 1.5, takes only two bands."""
    if second_edition:
        return {band.name: f"&{plain_name(band.name, 8)}" for band in mode.bands}
    letters = {} if mode.is_broadband else equipment.stand_in_bands(contents.setting, mode)
    return {band: f"&{letter}" for band, letter in letters.items()}


def _input(channel: Channel) -> tuple[str, str, float, str]:
    return plain_name(channel.if_name, 2), channel.polarization, channel.lo_mhz, channel.lo_sideband


def _converter_links(channels: Iterable[Channel]) -> list[str]:
    """By the converters' numbers, unless a station has several racks that each count from 1."""
    keys = [(channel.bbc, _input(channel), channel.sky_frequency_mhz) for channel in channels]
    distinct = list(dict.fromkeys(keys))
    unique = len({key[0] for key in distinct}) == len(distinct)
    return [f"&BBC{key[0] if unique else distinct.index(key) + 1:02}" for key in keys]


def _input_links(channels: Iterable[Channel]) -> list[str]:
    """By the IFs' names, with a count where several have the same."""
    keys, links = [_input(channel) for channel in channels], dict[tuple[str, str, float, str], str]()
    for key in dict.fromkeys(keys):
        namesakes = sum(other[0] == key[0] for other in links)
        links[key] = f"&IF_{key[0]}" + (f"_{namesakes + 1}" if namesakes else "")
    return [links[key] for key in keys]


def _oscillator(channel: Channel, link: str, setup: StationSetup, second_edition: bool) -> str:
    connector = "" if second_edition else plain_name(channel.if_name, 2)  # VEX 2.0 leaves this field empty
    tones = f" : {number(setup.phase_cal_mhz)} MHz : 0 Hz" if setup.phase_cal_mhz else ""
    return (
        f"if_def = {link} : {connector} : {plain_name(channel.polarization, 1)} : "
        f"{number(channel.lo_mhz)} MHz : {plain_name(channel.lo_sideband, 1)}{tones}"
    )


def _tracks(setup: StationSetup, links: list[str]) -> Iterator[str]:
    """drudg needs tracks in every format."""
    yield f"track_frame_format = {frame_format(setup)}"
    channels = setup.channels if setup.channels[0].tracks else on_tracks(setup)
    places = equipment.listed_tracks(channels)
    for channel, link in zip(channels, links, strict=True):
        for bit, track in zip(("sign", "mag"), channel.tracks, strict=False):
            headstack, first = places[track]
            fanned = " : ".join(f"{first + 2 * index:02}" for index in range(setup.fanout))
            yield f"fanout_def = A : {link} : {bit} : {headstack} : {fanned}"
