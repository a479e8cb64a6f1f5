"""What a schedule has lost and gained since the file that it comes from."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from satsked.model.schedule import Schedule
from satsked.support.remarks import Remark

if TYPE_CHECKING:
    from satsked.analysis.differences import Differences

STATION_HEADER = ("Station", "Scans before", "After", "Removed", "Shortened", "Added", "Other changes", "Recording, s")


@dataclass(frozen=True)
class Changes:
    file: str
    differences: "Differences"
    heavy_loss: Remark | None

    @property
    def summary(self) -> str:
        return f"Against {self.file}: {totals(self.differences)}"

    def remarks(self) -> Iterator[Remark]:
        """The same for where there is no room for a table."""
        yield from filter(None, [self.heavy_loss])
        changed = [item for item in self.differences.stations if item.removed or item.shortened or item.added]
        details = [f"{item.removed} removed, {item.shortened} shortened, {item.added} added" for item in changed]
        finding = f"{self.summary} By station: {{subjects}}." if changed else self.summary
        yield Remark("changes", finding, [item.name for item in changed], details=details)


def totals(differences: "Differences") -> str:
    (old_scans, scans), (old_observations, observations) = differences.scans, differences.observations
    if not differences.tracks:
        return f"all {scans:,} scans are the same."
    return f"{scans:,} scans for {old_scans:,}, and {observations:,} observations for {old_observations:,}."


def station_rows(differences: "Differences") -> list[list[object]]:
    """Under `STATION_HEADER`."""
    return [
        [s.name, s.before, s.after, s.removed, s.shortened, s.added, s.otherwise_changed, f"{s.gained_s:+,}"]
        for s in differences.stations
    ]


def changes_of(schedule: Schedule) -> Changes | None:
    if (original := schedule.setting.original) is None:
        return None
    from satsked.analysis.differences import compare_schedules  # most sessions start sooner without these
    from satsked.planning.fixed.losses import heavy_loss

    differences = compare_schedules(original.schedule, schedule)
    return Changes(original.file, differences, heavy_loss(schedule.setting) if differences.tracks else None)
