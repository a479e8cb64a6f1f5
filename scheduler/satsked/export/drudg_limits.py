"""What drudg cannot do with a file that is itself right, put as remarks for the user."""

from collections import Counter
from collections.abc import Iterator
from operator import attrgetter

from satsked.formats.schedules.common import equipment
from satsked.formats.schedules.common.contents import FileContents
from satsked.formats.schedules.common.names import file_stem
from satsked.formats.schedules.common.recording import as_recorded, drudg_sets_order, fits_a_form, output_of
from satsked.formats.schedules.skd.writer import EXPERIMENT_LENGTH
from satsked.formats.schedules.snap import setup_procedures
from satsked.model.mode import Mode
from satsked.model.station import Station
from satsked.support.remarks import Remark, Urgency

MOST_SOURCES = 4990
MOST_SCANS = 40000
_MOST_STATIONS = 40
_START_S = attrgetter("start_s")
_MOST_NAMES_A_MINUTE = 26
_LONGEST_FILE_STEM = 16


def capacity_remarks(contents: FileContents, stem: str) -> Iterator[Remark]:
    """On a .skd and a VEX 1.5 file of this name."""
    counts = (
        (len(contents.setting.stations), _MOST_STATIONS, "stations"),
        (len(contents.positions), MOST_SOURCES, "sources"),
        (len(contents.entries), MOST_SCANS, "scans"),
    )
    for count, most, things in counts:
        if count > most:
            finding = f"drudg holds {most:,} {things}, too few for {{subjects}}."
            yield Remark("drudg-capacity", finding, stem, "Split the session.", [f"{count:,}"], Urgency.DANGER)
    second = contents.setting.start.second
    minutes = Counter([(entry.start_s + second) // 60 for entry in contents.entries])
    if crowded := [minute for minute, count in minutes.items() if count > _MOST_NAMES_A_MINUTE]:
        finding = f"One minute of {{subjects}} has over {_MOST_NAMES_A_MINUTE} scans, more than drudg can name."
        minute = f"{contents.setting.moment(60 * crowded[0]):%Y-%m-%d %H:%M}"
        yield Remark("crowded-minute", finding, f"{stem}.skd", "Use the VEX file.", [minute], Urgency.TO_DO)
    shared = contents.entries if contents.has_baselines else ()
    if staggered := [entry.name for entry in shared if max(map(_START_S, entry.tracks)) > entry.start_s]:
        finding = (
            "Stations start at different times in {subjects}. "
            "drudg marks the data of a late station as valid only after its calibration time."
        )
        yield Remark("staggered-start", finding, staggered)


def _rack_remarks(contents: FileContents) -> Iterator[Remark]:
    """Every case in which drudg's procedures do not by themselves set up a station."""
    setting, stations = contents.setting, contents.setting.on_ground.stations
    racks = {station.name: equipment.listed_rack(station, setting) for station in stations}
    cases = [(station, mode) for station in stations for mode in equipment.modes_of(setting, station)]
    if bare := dict.fromkeys(station.name for station, mode in cases if equipment.has_placeholders(station, mode)):
        finding = (
            "The mode has no full table of channels for {subjects}, "
            "so the files give placeholders with the right bit rate."
        )
        yield Remark("placeholder-channels", finding, bare, urgency=Urgency.TO_DO)
    broadband = [name for name, rack in racks.items() if rack == equipment.BROADBAND_RACK]
    for name in broadband:
        station = setting.station_named[name]
        defined = {
            word for line in station.procedures if line.lower().startswith("define") for word in line.lower().split()
        }
        if lacking := [item for item in setup_procedures(contents, station).values() if item not in defined]:
            finding = f"The schedule calls {' and '.join(lacking)}, which no procedures catalog gives for {{subjects}}."
            cure = "The station must have its own, as is usual in VGOS."
            yield Remark("own-setup", finding, name, cure, urgency=Urgency.TO_DO)
    miswired = [station.name for station, mode in cases if equipment.misnames_inputs(station, mode)]
    rackless = [name for name, rack in racks.items() if rack == equipment.NO_RACK]
    if rackless:
        finding = "drudg's procedures do not set up the rack of {subjects}, which the files give as none."
        procedures = " and ".join(f"setup{label.code.lower()}" for label in contents.labels.modes.values())
        cure = f"The station must use its own {procedures}, and record the channels in the order of the VEX file."
        causes = ["loif.cat has the IF names of an older rack than its DBBC3" * (name in miswired) for name in rackless]
        yield Remark("own-setup", finding, rackless, cure, causes, Urgency.TO_DO)
    if renamed := [name for name in miswired if name not in (*rackless, *broadband)]:
        finding = (
            "loif.cat gives {subjects} the IF names of an older rack than a DBBC. drudg warns, "
            "renames them, and takes the inputs from default_dbbc_if_inputs in the station's skedf.ctl."
        )
        yield Remark("if-names", finding, renamed)
    if unknown := [station.name for station in stations if "unknown" in (racks[station.name], station.recorder)]:
        finding = "The rack or recorder of {subjects} is unknown. drudg takes them from the station's skedf.ctl."
        yield Remark("unknown-equipment", finding, unknown, urgency=Urgency.TO_DO)
    for station, mode in cases:
        yield from _recording_remarks(station, mode)


def _recording_remarks(station: Station, mode: Mode) -> Iterator[Remark]:
    setup, rack = as_recorded(station, mode), station.rack.upper()
    if setup.data_format and setup.data_format.is_vdif and equipment.listed_recorder(station) == "Mark5B":
        finding = f"equip.cat gives {{subjects}} a Mark5B, which cannot record {mode.name}. The files give VDIF."
        yield Remark("wrong-recorder", finding, station.name, "Mend the recorder in equip.cat.", urgency=Urgency.TO_DO)
    if not drudg_sets_order(station, mode):
        return
    outputs = [output_of(channel) for channel in setup.channels]
    counts = Counter((bbc - 1) // 8 for bbc, _ in outputs).values() if rack.startswith("DBBC3") else [len(outputs)]
    if not rack.startswith("DBBC3") and not fits_a_form(set(outputs), rack.startswith("DBBC")):
        finding = (
            f"drudg stops at the procedures of {{subjects}}: the rack has no output with all channels of {mode.name}."
        )
        yield Remark("no-form", finding, station.name, "Choose other converters.", urgency=Urgency.DANGER)
    elif any(count.bit_count() != 1 for count in counts):
        finding = (
            f"In {mode.name}, drudg's masks for {{subjects}} select a number of channels that is no power of two, "
            "which a recording cannot have."
        )
        cure = "The station must tell the correlator which channels it adds, and where."
        yield Remark("odd-channels", finding, station.name, cure, urgency=Urgency.TO_DO)


def session_remarks(contents: FileContents) -> Iterator[Remark]:
    setting = contents.setting
    if len(setting.name) > EXPERIMENT_LENGTH:
        finding = f"drudg keeps only the first {EXPERIMENT_LENGTH} characters of the session's name in its commands."
        yield Remark("long-name", finding)
    if len(file_stem(setting.name)) + (len("_Xx") if contents.needs_vex2 else 0) > _LONGEST_FILE_STEM:
        finding = f"drudg opens no file with over {_LONGEST_FILE_STEM} characters before the dot."
        yield Remark("long-name", finding, cure="Use a shorter name.", urgency=Urgency.TO_DO)
    yield from _rack_remarks(contents)
    masks = {station.name: station.antenna.horizon_mask for station in setting.stations}
    if fine := [name for name, mask in masks.items() if mask and len(mask.edges_deg) > equipment.MOST_MASK_POINTS]:
        finding = "The horizon mask of {subjects} has more points than drudg holds, so the files give a coarser one."
        yield Remark("coarser-mask", finding, fine)
    labels = (*contents.labels.stations.items(), *contents.labels.targets.items())
    if renamed := [f"{name} as {label}" for name, label in labels if name != label]:
        yield Remark("renamed", "To fit station software, the files write {subjects}.", renamed)
