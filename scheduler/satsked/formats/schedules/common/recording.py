"""The format in which a station records, and the order of the channels in it.

A correlator cannot tell one channel from another in the data. If the schedule lists them in another order than the
station records them, it finds no fringes and gives no warning.
"""

import functools
from collections.abc import Iterable
from dataclasses import replace

from satsked.formats.schedules.common.equipment import has_placeholders, listed_recorder, misnames_inputs
from satsked.model.mode import Channel, DataFormat, Mode, StationSetup
from satsked.model.station import Station

USUAL_FRAME_BYTES = 8032
_MOST_MARK5B_STREAMS = 32
_STREAMS_PER_HEADSTACK, _FIRST_TRACK = 32, -1  # as tracks.cat counts
_VDIF_RECORDERS = ("Mark5C", "Mark6", "FlexBuff")
_MASKED_RECORDERS = ("Mark5B", "Mark5C", "FlexBuff", "none")  # those for which drudg chooses the rack's output
_DIGITAL_RACKS = ("DBBC", "RDBE", "DVP", "BB")
Output = tuple[int, bool]  # a converter, and whether it is its lower sideband


def data_format(station: Station, setup: StationSetup) -> DataFormat:
    """The one that the mode names, or else the recorder's. Catalogs name a tape format for every recorder."""
    recorder = listed_recorder(station)
    if setup.data_format and not setup.data_format.has_tracks:
        return setup.data_format
    if recorder in ("Mark5B", "K5") and len(setup.channels) * setup.bits <= _MOST_MARK5B_STREAMS:
        return DataFormat.MARK5B
    if recorder in ("Mark5B", "K5", *_VDIF_RECORDERS) or station.rack.upper().startswith(_DIGITAL_RACKS):
        return DataFormat.VDIF
    return setup.data_format or DataFormat.MARK4


def as_recorded(station: Station, mode: Mode) -> StationSetup:
    """The station's setup with its format settled, and its channels in the order of that format's bit streams."""
    setup = mode.setup(station.name)
    recorded_format = data_format(station, setup)
    if recorded_format.has_tracks:
        channels = setup.channels if all(item.tracks for item in setup.channels) else on_tracks(setup)
        return replace(setup, channels=channels, data_format=recorded_format, frame_bytes=0)
    return replace(
        setup,
        channels=tuple(map(_without_tracks, _in_order(station, mode))),
        data_format=recorded_format,
        frame_bytes=(setup.frame_bytes or USUAL_FRAME_BYTES) if recorded_format.is_vdif else 0,
        fanout=1,
    )


@functools.lru_cache(maxsize=1024)  # each file asks for each station's
def _without_tracks(channel: Channel) -> Channel:
    return replace(channel, tracks=())


def with_recorded_setups(mode: Mode, stations: Iterable[Station]) -> Mode:
    setups = {station.name: as_recorded(station, mode) for station in stations if station.name in mode.setups}
    return replace(mode, setups=setups)


def on_tracks(setup: StationSetup) -> tuple[Channel, ...]:
    """The channels on consecutive tracks, in their order."""

    def track(stream: int) -> int:
        headstack, place = divmod(stream, _STREAMS_PER_HEADSTACK)
        return 100 * headstack + _FIRST_TRACK + place

    return tuple(
        replace(channel, tracks=tuple(track(index * setup.bits + bit) for bit in range(setup.bits)))
        for index, channel in enumerate(setup.channels)
    )


def drudg_sets_order(station: Station, mode: Mode) -> bool:
    """Whether drudg's procedures choose the outputs of the rack, which they do whatever tracks the schedule gives."""
    rack = station.rack.upper()
    if mode.is_broadband or has_placeholders(station, mode):
        return False
    if rack.startswith("DBBC3"):
        return not misnames_inputs(station, mode)
    return (rack.startswith("DBBC_DDC") or rack in ("MARK5", "VLBA5")) and listed_recorder(station) in _MASKED_RECORDERS


def output_of(channel: Channel) -> Output:
    """An oscillator above the sky frequency mirrors the sidebands."""
    return channel.bbc, (channel.sideband == "L") != (channel.sky_frequency_mhz < channel.lo_mhz)


def _in_order(station: Station, mode: Mode) -> list[Channel]:
    setup, rack = mode.setup(station.name), station.rack.upper()
    has_tracks = all(channel.tracks for channel in setup.channels)
    if drudg_sets_order(station, mode):
        if rack.startswith("DBBC3"):  # board by board, with both sidebands of a converter together
            return sorted(setup.channels, key=output_of)
    elif not has_tracks:
        return list(setup.channels)
    elif setup.fanout == 1:  # a layout that is fanned out was made for a tape, and says nothing of a disk
        return sorted(setup.channels, key=lambda channel: channel.tracks)
    group = _converters_together({output_of(channel) for channel in setup.channels}, rack.startswith("DBBC"))
    return sorted(setup.channels, key=lambda item: ((item.bbc - 1) // group, output_of(item)[1], item.bbc))


def _converters_together(outputs: set[Output], is_dbbc: bool) -> int:
    """The upper sidebands of this many converters come before their lower sidebands.

    It is eight in the forms geo, vlba, astro and wastro, and all in astro2 and astro3. drudg takes the first form
    that has every output, in the order astro3, geo, astro, astro2.
    """
    is_astro2 = all(bbc <= 4 or 9 <= bbc <= 12 for bbc, _ in outputs)
    is_astro3 = all(bbc % 2 and bbc <= 15 for bbc, _ in outputs)
    return 16 if is_dbbc and (is_astro3 or (is_astro2 and not _is_geo(outputs))) else 8


def _is_geo(outputs: set[Output]) -> bool:
    return all(bbc in (1, 8) if lower else bbc <= 14 for bbc, lower in outputs)


def fits_a_form(outputs: set[Output], is_dbbc: bool) -> bool:
    """Whether a DBBC2, or a Mark5 or VLBA5 rack, can put out all of these at once."""
    return _is_geo(outputs) or all(bbc <= (16 if is_dbbc else 8) for bbc, _ in outputs)
