"""Wrap labels that name another turn when the slew is commanded than when the scan starts.

The Field System commands a source as the scan before it ends, and the antenna picks its turn from the label and the
azimuth of that moment. If that is the wrong turn, the antenna follows the source into its limit and waits there.
"""

from collections.abc import Iterator

import numpy as np

from satsked.analysis.sightlines import sightline_enu
from satsked.analysis.tracks import TrackTable, track_table
from satsked.antennas.antenna import Mount, Wrap
from satsked.antennas.wrap import sector_centre_deg, unwrapped_deg
from satsked.model.schedule import Schedule
from satsked.sky.frames import EARTH_RATE_RAD_S
from satsked.support.array_tools import turned
from satsked.support.arrays import Floats, Ints
from satsked.support.remarks import Remark, Urgency
from satsked.support.wording import listed, plural

_SAMPLES_OF_A_WAIT = 4  # enough to follow the azimuth through more than half a turn


def early_wrap_remarks(schedule: Schedule) -> Iterator[Remark]:
    table = track_table(schedule)
    for index, (station, rows) in enumerate(zip(schedule.setting.stations, table.station_rows, strict=True)):
        travel = station.antenna.axes[0]
        if station.antenna.mount != Mount.AZEL or len(rows) < 2:
            continue
        centres_deg = np.take([sector_centre_deg(station.antenna, wrap) for wrap in Wrap], table.wrap[rows[1:]])
        at_start_deg, commanded_deg = _azimuths_deg(table, index, rows)
        commanded_deg += unwrapped_deg(at_start_deg, centres_deg) - at_start_deg
        picked_deg = unwrapped_deg(commanded_deg, centres_deg)
        # An antenna that is sent beyond its travel goes to the limit on that side.
        apart_deg = picked_deg.clip(travel.low_deg, travel.high_deg) - commanded_deg.clip(
            travel.low_deg, travel.high_deg
        )
        if names := [schedule.scan_names[scan] for scan in table.scan[rows[1:][np.abs(apart_deg) > 1]]]:
            yield Remark(
                "wrap-label",
                "{subjects} may take the wrong cable wrap: the source is at the other end of the azimuth's travel when "
                "the scan before ends.",
                station.name,
                "Have the operator give the source= command again in time for the slew.",
                [f"{plural(len(names), 'scan')} {listed(names)}"],
                Urgency.DANGER,
            )


def _azimuths_deg(table: TrackTable, station: int, rows: Ints) -> tuple[Floats, Floats]:
    """As each track but the first starts, and, without a jump, as the one before it ends.

    A satellite too is first commanded as a fixed position, which only turns with the sky.
    """
    scans, start_s = table.scan[rows[1:]], table.start_s[rows[1:]]
    waits_s = np.linspace(0, start_s - table.stop_s[rows[:-1]], _SAMPLES_OF_A_WAIT)
    site = table.setting.stations[station]
    sight_m = np.tile(table.positions_itrs_m(scans, start_s) - site.position_itrs_m, (_SAMPLES_OF_A_WAIT, 1))
    enu = sightline_enu(site, turned(sight_m, EARTH_RATE_RAD_S * waits_s.ravel()) + site.position_itrs_m)
    azimuths_deg = np.unwrap(np.degrees(np.arctan2(enu[:, 0], enu[:, 1])).reshape(waits_s.shape), period=360, axis=0)
    return azimuths_deg[0], azimuths_deg[-1]
