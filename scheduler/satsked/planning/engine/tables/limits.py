"""The session's limits as records, one row for each span of time in which none of them changes.

A limit that is declared in the model is a field of these records without a further word.
"""

import itertools
from collections.abc import Sequence
from typing import Annotated, NamedTuple, TypeVar

import numpy as np

from satsked.analysis.baseline_rules import own_snr_targets
from satsked.model.limit_records import NO_LIMIT, StationLimitsRecord, TargetLimitsRecord
from satsked.model.limits import ByBand, StationLimits, TargetLimits
from satsked.model.rules import Spans
from satsked.model.schedule import Setting
from satsked.model.site import is_local_tie
from satsked.model.target import Quasar, Satellite
from satsked.support.arrays import Bools, Floats, Ints
from satsked.support.compiled import inlined_kernel, integer
from satsked.support.records import Records
from satsked.support.size_limits import MAX_STATIONS

MODE_COLUMNS = 20  # the last serves any further modes too
LEAST_WEIGHT = 1e-3  # what counts for nothing must still be told from what is barred
EVERY_TURN = -1


class StationRow(StationLimitsRecord):
    overhead_s: int  # between two scans, beside the slew
    site: int  # the index of its site's first station
    site_share: float  # one over the number of stations at its site
    flush_per_s: Annotated[Floats, MODE_COLUMNS]
    # Of its baseline to each station.
    ignores: Annotated[Ints, np.int8, MAX_STATIONS]  # 1 or 0: kernels cannot read an array of flags in a record
    snr_row: Annotated[Ints, np.int32, MAX_STATIONS]  # in `Limits.own_snr`
    baseline_weight: Annotated[Floats, np.float32, MAX_STATIONS]


class TargetRow(TargetLimitsRecord):
    is_satellite: bool
    snr_row: int  # in `Limits.own_snr`
    jet_deg: float
    longest_repeat_s: int  # in any span, and of any kind of scan
    turns: int  # a bit for each place in the sequence at which it may be chosen
    mode_index: int  # in the setting's modes


class Limits(NamedTuple):
    ends_s: Ints  # of each span; the last is the session's
    stations: Records[StationRow]  # (span, station)
    targets: Records[TargetRow]  # (span, target)
    max_satellite_scans: int
    avoid_deg: float
    own_snr: Floats  # (row, band): negative where the mode's target holds, as in all of row 0
    turns: int  # the length of the sequence of groups, or 0

    @property
    def is_satellite(self) -> Bools:
        return self.targets.is_satellite[0, :]

    def spans_at(self, t_s: Ints) -> Ints:
        return np.searchsorted(self.ends_s, t_s, side="right")

    def span_at(self, t_s: int) -> int:
        return int(np.searchsorted(self.ends_s, t_s, side="right"))


Row = TypeVar("Row", StationRow, TargetRow)


def _table(
    row_type: type[Row], members: Sequence[Spans[StationLimits] | Spans[TargetLimits]], starts_s: Ints
) -> Records[Row]:
    values: list[object] = []
    rows, column_of = np.empty((len(starts_s), len(members)), np.int64), {}
    for member, spans in enumerate(members):
        if id(spans) not in column_of:  # most quasars share their limits
            column_of[id(spans)] = len(values) + np.searchsorted(spans.changes_s, starts_s, side="right")
            values += spans.values
        rows[:, member] = column_of[id(spans)]
    return row_type.copied_from(values)[rows]


def _fill_recorders(setting: Setting, stations: Records[StationRow], starts_s: Ints) -> None:
    for span, index in np.argwhere(stations.write_rate_mbps < np.inf).tolist():
        name = setting.stations[index].name
        recorder = setting.rules.stations[name].at(starts_s[span])
        by_mode = [recorder.flush_ratio(mode.setup(name).bit_rate_bps) for mode in setting.modes]
        stations.flush_per_s[span, index] = max(by_mode)
        stations.flush_per_s[span, index, : min(len(by_mode), MODE_COLUMNS - 1)] = by_mode[: MODE_COLUMNS - 1]


def _fill_baselines(
    setting: Setting, stations: Records[StationRow], starts_s: Ints, snr_rows: dict[ByBand, int]
) -> None:
    sites, rules, count = np.array(setting.sites), setting.rules, len(setting.stations)
    same_site = sites[:, None] == sites
    stations.site[:], stations.site_share[:] = sites, 1 / same_site.sum(axis=1)
    usual_weights = np.where(same_site & (not is_local_tie(setting.stations, rules.stations)), LEAST_WEIGHT, 1.0)
    stations.baseline_weight[:, :, :count] = usual_weights
    for a, b in itertools.permutations(range(count if rules.baselines else 0), 2):
        for from_s, to_s, own in rules.baseline(setting.stations[a].name, setting.stations[b].name).pieces():
            at = (from_s <= starts_s) & (starts_s < to_s), a, b
            weight = usual_weights[a, b] if own.weight is None else own.weight
            stations.ignores[at], stations.snr_row[at] = own.ignore, snr_rows.setdefault(own.min_snr, len(snr_rows))
            stations.baseline_weight[at] = max(weight * (not own.ignore), LEAST_WEIGHT)


def _fill_sources(setting: Setting, targets: Records[TargetRow], starts_s: Ints, snr_rows: dict[ByBand, int]) -> None:
    for index, target in enumerate(setting.targets):
        spans = setting.rules.targets[target.name]
        for from_s, to_s, own in spans.pieces() if any(own.min_snr for own in spans.values) else ():
            within = (from_s <= starts_s) & (starts_s < to_s)
            targets.snr_row[within, index] = snr_rows.setdefault(own.min_snr, len(snr_rows))
        least_jy = spans.values[0].min_flux_jy
        peak_jy = target.peak_flux_jy if least_jy and isinstance(target, Quasar) else None
        if peak_jy is not None and peak_jy < least_jy:
            targets.max_scans[:, index] = 0
    jets_deg = np.array([target.jet_deg if isinstance(target, Quasar) else None for target in setting.targets], float)
    targets.jet_deg[:] = jets_deg
    targets.min_jet_angle_deg[:, np.isnan(jets_deg)] = 0.0


def _fill_turns(setting: Setting, targets: Records[TargetRow], sequence: Sequence[Sequence[str]]) -> None:
    """Satellites are outside the sequence."""
    targets.turns[:] = EVERY_TURN
    for turn, group in enumerate(map(set, sequence)):
        outside = [isinstance(target, Quasar) and target.name not in group for target in setting.targets]
        targets.turns[:, outside] &= ~(1 << turn)


def tabulate_limits(setting: Setting, sequence: Sequence[Sequence[str]] = ()) -> Limits:
    rules = setting.rules
    of_stations = [rules.stations[station.name] for station in setting.stations]
    of_targets = [rules.targets[target.name] for target in setting.targets]
    members = (of_stations, of_targets, list(rules.baselines.values()))
    changes_s = {t for each in members for spans in each for t in spans.changes_s}
    edges_s = np.array([0, *sorted(t for t in changes_s if 0 < t < setting.duration_s), setting.duration_s], np.int64)
    stations, targets = _table(StationRow, of_stations, edges_s[:-1]), _table(TargetRow, of_targets, edges_s[:-1])
    stations.overhead_s[:] = stations.setup_s + stations.preob_s
    targets.is_satellite[:] = [isinstance(target, Satellite) for target in setting.targets]
    targets.longest_repeat_s[:] = np.maximum(targets.min_repeat_s, targets.fill_in_min_repeat_s).max(axis=0)
    if setting.other_modes:
        places = {mode.name: index for index, mode in enumerate(setting.modes)}
        targets.mode_index[:] = [
            [places.get(spans.at(t_s).mode or "", 0) for spans in of_targets] for t_s in edges_s[:-1]
        ]
    # The engine makes no scan without a length or without a baseline, even where the session would allow one.
    stations.min_scan_s[:] = np.maximum(stations.min_scan_s, 1)
    targets.min_stations[:] = np.maximum(np.maximum(targets.min_stations, targets.min_sites), 2)
    snr_rows: dict[ByBand, int] = {(): 0}
    _fill_recorders(setting, stations, edges_s[:-1])
    _fill_baselines(setting, stations, edges_s[:-1], snr_rows)
    _fill_sources(setting, targets, edges_s[:-1], snr_rows)
    _fill_turns(setting, targets, sequence)
    return Limits(
        edges_s[1:].copy(),
        stations,
        targets,
        NO_LIMIT if rules.max_satellite_scans is None else rules.max_satellite_scans,
        float(rules.avoidance.min_angle_deg) if rules.avoidance else 0.0,
        np.nan_to_num([own_snr_targets(setting, row) for row in snr_rows], nan=-1.0),
        len(sequence),
    )


def for_fill_in(limits: Limits) -> Limits:
    """With the limits of fill-in scans in place of the ordinary ones, and outside the sequence."""
    targets = limits.targets.copy()
    own = targets.fill_in_min_stations > 0
    targets.min_stations[own] = np.maximum(targets.fill_in_min_stations[own], 2)
    targets.min_sites[:] = np.minimum(targets.min_sites, targets.min_stations)
    own = targets.fill_in_min_repeat_s >= 0
    targets.min_repeat_s[own], targets.spread_scans[own] = targets.fill_in_min_repeat_s[own], NO_LIMIT
    targets.weight[~targets.fill_in] = 0.0
    return limits._replace(targets=targets, turns=0)


@inlined_kernel
def first_after(sorted_s: Ints, low: int, high: int, t_s: int) -> int:
    """The first index from `low` to before `high` whose time is after `t_s`, or `high`."""
    while low < high:
        middle = (low + high) // 2
        if sorted_s[middle] <= t_s:
            low = middle + 1
        else:
            high = middle
    return low


@inlined_kernel
def span_at(limits: Limits, t_s: int) -> int:
    return first_after(limits.ends_s, integer(0), len(limits.ends_s) - 1, t_s)
