"""When a target may be observed again: the repeat time, and the most scans."""

from typing import NamedTuple

import numpy as np

from satsked.model.limit_records import NO_LIMIT
from satsked.planning.engine.tables.limits import Limits, TargetRow, first_after, span_at
from satsked.support.arrays import Bools, Ints
from satsked.support.compiled import boolean, inlined_kernel, inner_kernel, integer, lean_kernel


class ScanStarts(NamedTuple):
    """When the scans that are already placed start."""

    starts_s: Ints  # by target and time
    is_fill_in: Bools
    first: Ints  # of each target, and one more


@inner_kernel
def has_scans_left(target_limits: TargetRow, scans: int, satellite_scans: int, max_satellite_scans: int) -> bool:
    """Whether a target that has `scans` may get another. `satellite_scans` are those of all satellites."""
    if target_limits.is_satellite and satellite_scans >= max_satellite_scans:
        return False
    return scans < target_limits.max_scans


@inner_kernel
def repeat_time_ends_s(target_limits: TargetRow, last_start_s: int) -> int:
    """The first start that an earlier scan allows. The limits are those at the later scan."""
    return last_start_s + target_limits.min_repeat_s


@inner_kernel
def _repeat_s(target_limits: TargetRow, beside_fill_in: bool) -> int:
    """A fill-in scan's own repeat time may be the longer one."""
    return max(target_limits.min_repeat_s, beside_fill_in * target_limits.fill_in_min_repeat_s)


@inlined_kernel
def next_repeat_s(limits: Limits, placed: ScanStarts, span: int, target: int, last_start_s: int, t_s: int) -> int:
    """The first start from `t_s` on that keeps the repeat time, after `last_start_s` and around the placed scans."""
    target_limits, stop = limits.targets[span, target], placed.first[target + 1]
    t_s = max(t_s, repeat_time_ends_s(target_limits, last_start_s))
    since_s = t_s - _repeat_s(target_limits, boolean(True))
    for scan in range(first_after(placed.starts_s, placed.first[target], stop, since_s), stop):
        placed_s, is_fill_in = placed.starts_s[scan], placed.is_fill_in[scan]
        if t_s + _repeat_s(limits.targets[span_at(limits, placed_s), target], is_fill_in) > placed_s:
            t_s = max(t_s, placed_s + _repeat_s(target_limits, is_fill_in))
        elif t_s + target_limits.longest_repeat_s <= placed_s:
            break  # and not sooner: a calibrator or fill-in scan does not shield a later one with a longer repeat time
    return t_s


@lean_kernel
def _fill_repeat_time_kept(limits: Limits, placed: ScanStarts, target: int, starts_s: Ints, kept: Bools) -> None:
    for i, start_s in enumerate(starts_s):
        span = span_at(limits, start_s)
        kept[i] = next_repeat_s(limits, placed, span, target, integer(-NO_LIMIT), start_s) == start_s


def repeat_time_kept(limits: Limits, placed: ScanStarts, target: int, starts_s: Ints) -> Bools:
    """For each start, whether a further scan of the target there would keep the repeat time."""
    kept = np.empty(len(starts_s), bool)
    _fill_repeat_time_kept(limits, placed, target, starts_s, kept)
    return kept


@lean_kernel
def _fill_scans_left(limits: Limits, scans: Ints, satellite_scans: int, left: Bools) -> None:
    for span in range(left.shape[0]):
        for target in range(left.shape[1]):
            target_limits = limits.targets[span, target]
            left[span, target] = has_scans_left(
                target_limits, scans[target], satellite_scans, limits.max_satellite_scans
            )


def scans_left(limits: Limits, placed: ScanStarts) -> Bools:
    """(span, target): whether the target may get a scan beside the placed ones."""
    scans, left = np.diff(placed.first), np.empty(limits.targets.shape, bool)
    _fill_scans_left(limits, scans, int(scans @ limits.is_satellite), left)
    return left


def scans_left_throughout(limits: Limits, placed: ScanStarts) -> Bools:
    """(target): the same in every span, as a scan that is put before others counts towards their limits too."""
    return np.logical_and.reduce(scans_left(limits, placed))
