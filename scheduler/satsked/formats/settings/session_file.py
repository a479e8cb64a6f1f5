"""The session file's schema. docs/reference/session.md describes every key."""

import math
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from satsked.formats.settings.declared_tables import Listed, Name, Names, Whole, table_of
from satsked.formats.settings.session_limits import BaselinesTable, QuasarsTable, SatellitesTable, StationsTable
from satsked.formats.settings.session_members import AntennaTable, DownlinkTable, SourceTable, SpacecraftTable
from satsked.formats.settings.session_modes import ModeTable
from satsked.formats.settings.times_of_day import add_dates
from satsked.formats.settings.toml_file import Moment, Table, parse_tables
from satsked.formats.settings.transmitters import TransmitterTable
from satsked.model.declaration import LARGEST_WEIGHT
from satsked.model.output import Output
from satsked.model.session import CalibratorBlock, Calibrators, Engine, Priorities, Weights
from satsked.support.size_limits import MAX_FIXED_SCANS, MAX_QUASARS, MAX_SESSION_H, MAX_STATIONS, MAX_VERSIONS

Text = Annotated[str, Field(max_length=1000)]
Weight = Annotated[float, Field(ge=0, le=LARGEST_WEIGHT)]
EngineTable: Any = table_of(Engine)
WeightsTable: Any = table_of(Weights)
PriorityKeys: Any = table_of(Priorities)
OutputTable: Any = table_of(Output)
CalibratorKeys: Any = table_of(Calibrators)
BlockKeys: Any = table_of(CalibratorBlock)
_MOST_BLOCKS = 1000
_MOST_MODES = 20  # what drudg holds
_WINDOWS_DEVICES = r"(con|prn|aux|nul|com\d|lpt\d)"


def checked_session_name(name: str) -> str:
    """The name becomes that of files, here and at the stations."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_+-]{0,15}", name):
        raise ValueError("files are named after the session, so use up to 16 letters, digits, _, + and -, as in r1978.")
    if re.fullmatch(_WINDOWS_DEVICES, name, re.I):
        raise ValueError(f"Windows allows no file named {name}. Choose another name.")
    return name


def _a_second_or_more(duration_h: float) -> float:
    if duration_h < 1 / 3600:
        raise ValueError("a session lasts at least one second. Give its length in hours, as in 24.")
    return duration_h


class ExperimentTable(Table):
    description: Text = Field("", description="What the session is for.")
    principal_investigator: Text = Field("", description="Who is responsible.")
    scheduler: Text = Field("", description="Who made the schedule.")
    correlator: Text = Field("", description="Where the data goes.")


class CatalogsTable(Table):
    directory: str | None = Field(None, description="A folder of sked catalogs. Without it, the built-in ones.")
    antenna: str | None = Field(None, description="Mounts, rates and limits.")
    position: str | None = Field(None, description="Station codes and coordinates.")
    mask: str | None = Field(None, description="Horizon and coordinate masks.")
    equip: str | None = Field(None, description="SEFDs, racks and recorders.")
    slew: str | None = Field(None, description="Special slews.")
    source: str | None = Field(None, description="Quasar positions.")
    flux: str | None = Field(None, description="Quasar fluxes.")
    fallback_flux: str | None = Field(None, description="Fluxes for the quasars and bands that `flux` lacks.")
    modes: str | None = Field(None, description="Mode names.")
    freq: str | None = Field(None, description="Frequency sequences.")
    rx: str | None = Field(None, description="Each station's receiver setup.")
    loif: str | None = Field(None, description="Local oscillators and IFs.")
    rec: str | None = Field(None, description="Each station's recording setup.")
    tracks: str | None = Field(None, description="Track layouts.")
    hdpos: str | None = Field(None, description="Tape-head positions, which are checked but not needed.")
    procs: str | None = Field(None, description="The stations' own procedures, for a broadband mode.")


class GridTable(Table):
    """Weights to try in every combination."""

    sky_coverage: Listed[Weight] = Field([], description="Values to try for this weight.")
    observations: Listed[Weight] = Field([], description="Values to try for this weight.")
    duration: Listed[Weight] = Field([], description="Values to try for this weight.")
    idle: Listed[Weight] = Field([], description="Values to try for this weight.")

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        if (count := math.prod(len(values) or 1 for _, values in self)) > MAX_VERSIONS:
            raise ValueError(f"{count:,} combinations are past the limit of {MAX_VERSIONS:,}. List fewer values.")
        return self


class PrioritiesTable(PriorityKeys):
    by_station: dict[str, Weight] = Field(
        {}, description="The priority of a station's position, in place of its equal share of `stations`."
    )


class BlockTable(BlockKeys):
    start: Moment | None = Field(None, description="When the block starts, in place of `at_s`.")

    @model_validator(mode="after")
    def _one_time(self) -> Self:
        if self.start is not None and "at_s" in self.model_fields_set:
            raise ValueError("give start or at_s, not both.")
        return self


class CalibratorsTable(CalibratorKeys):
    blocks: Listed[BlockTable] = Field([], max_length=_MOST_BLOCKS)


class AvoidTable(Table):
    orbits: Listed[str] = Field(min_length=1, description="Orbit files of transmitting satellites.")
    select: Names | None = Field(None, description="Names, catalog numbers and groups to take. Without it, all.")
    min_angle_deg: float = Field(1.0, gt=0, le=90, description="Least distance of a quasar scan from each of them.")


class TimesTable(Table):
    start: Moment | None = Field(None, description="This station's start. Without it, the scan's.")
    duration_s: Whole | None = Field(None, ge=1, le=86400, description="This station's length. Without it, the scan's.")


class ScanTable(Table):
    satellite: Name = Field(description="A name or catalog number.")
    start: Moment = Field(description="When recording starts.")
    duration_s: Whole = Field(ge=1, le=86400, description="How long it lasts.")
    stations: Names | None = Field(None, min_length=1, description="Names, codes and groups. Without it, all.")
    times: dict[str, TimesTable] = Field({})


class SessionSettings(Table):
    format: Literal[1] = Field(1, description="The version of this file's format.")
    name: Annotated[Name, AfterValidator(checked_session_name)] = Field(description="Names the session and its files.")
    start: Moment | None = Field(None, description="The session's start.")
    duration_h: Annotated[float, AfterValidator(_a_second_or_more)] | None = Field(
        None, le=MAX_SESSION_H, description="Its length."
    )
    network: Names | None = Field(
        None, min_length=1, max_length=MAX_STATIONS, description="Station names, two-letter codes and groups."
    )
    start_from: str | None = Field(None, description="A .skd or VEX schedule whose scans are kept.")
    # A table that the file lacks is not validated, which spares building its schema.
    experiment: ExperimentTable = Field(default_factory=ExperimentTable.model_construct)
    catalogs: CatalogsTable = Field(default_factory=CatalogsTable.model_construct)
    mode: ModeTable = Field({}, validate_default=True)
    modes: dict[str, ModeTable] = Field({}, max_length=_MOST_MODES - 1)
    groups: dict[str, Names] = Field({})
    antennas: dict[str, AntennaTable] = Field({}, max_length=1000)
    spacecraft: dict[str, SpacecraftTable] = Field({}, max_length=MAX_STATIONS)
    downlinks: dict[str, DownlinkTable] = Field({}, max_length=100)
    sources: dict[str, SourceTable] = Field({}, max_length=MAX_QUASARS)
    stations: StationsTable = Field(default_factory=StationsTable.model_construct)
    baselines: BaselinesTable = Field(default_factory=BaselinesTable.model_construct)
    quasars: QuasarsTable = Field(default_factory=QuasarsTable.model_construct)
    satellites: SatellitesTable = Field(default_factory=SatellitesTable.model_construct)
    transmitters: dict[str, TransmitterTable] = Field({}, max_length=100)
    engine: EngineTable = Field(default_factory=EngineTable.model_construct)
    weights: WeightsTable = Field(default_factory=WeightsTable.model_construct)
    grid: GridTable = Field(default_factory=GridTable.model_construct)
    priorities: PrioritiesTable = Field(default_factory=PrioritiesTable.model_construct)
    calibrators: CalibratorsTable = Field(default_factory=CalibratorsTable.model_construct)
    output: OutputTable = Field(default_factory=OutputTable.model_construct)
    avoid: AvoidTable | None = None
    scans: Listed[ScanTable] = Field([], max_length=MAX_FIXED_SCANS)


def parse_settings(text: str, path: Path) -> SessionSettings:
    """The settings in a session file's text. `path` is for messages."""
    return parse_tables(SessionSettings, text, path, add_dates)
