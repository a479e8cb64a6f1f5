"""The schedule that a session starts from."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from satsked.formats.file_cache import read_cached
from satsked.formats.settings.toml_file import at_key
from satsked.loading.paths import existing_file
from satsked.model.lenient_limits import rules_for_new_scans
from satsked.model.limits import without
from satsked.model.rules import Rules, Spans, each_changed
from satsked.model.schedule import Original, Scan, Schedule, Setting
from satsked.support.errors import warn

K = TypeVar("K")
T = TypeVar("T")


def read_base(written: str, session_path: Path) -> Original:
    from satsked.formats.schedules.files import read_schedule  # only few sessions need these readers

    with at_key("start_from"):
        original = read_cached(read_schedule, existing_file(written, session_path)).setting.original
    assert original is not None
    return replace(original, is_amended=True)


def inherited_rules(base: Schedule, start: dt.datetime) -> Rules:
    """The schedule's limits in the session's time, under which its scans were planned and new ones will be."""
    shift_s, rules = round((base.setting.start - start).total_seconds()), rules_for_new_scans(base)

    def shifted(members: Mapping[K, Spans[T]]) -> dict[K, Spans[T]]:
        return {name: spans.shifted(shift_s) for name, spans in members.items()}

    # The schedule's stations have the changed SEFDs already.
    stations = each_changed(rules.stations, lambda limits: without(limits, ["sefd_jy", "sefd_factor"]))
    return replace(
        rules,
        stations=shifted(stations),
        targets=shifted(rules.targets),
        baselines=shifted(rules.baselines),
    )


def base_scans(base: Original, setting: Setting) -> tuple[Scan, ...]:
    scans, count = base.scans_in(setting), len(base.schedule.scans)
    if len(scans) < count:
        warn(
            f"{count - len(scans)} of the {count} scans in start_from are left out: they are "
            "outside the session's span, on an excluded quasar, or have fewer than two stations of the network."
        )
    return scans
