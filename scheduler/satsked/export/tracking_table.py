"""The table from which a station's own software can follow a satellite."""

import itertools
from collections.abc import Sequence

import numpy as np

from satsked.antennas.wrap import wraps_of
from satsked.export.pointing import Pointing, ra_dec_deg
from satsked.formats.fast_table import clock_column, decimal_column, table_text, text_column
from satsked.formats.schedules.common.contents import FileContents, provenance
from satsked.model.station import Station

HEADER = "time_utc,scan,satellite,azimuth_deg,wrap,elevation_deg,ra_deg,dec_deg,range_km,range_rate_km_s,provenance"


def tracking_csv(contents: FileContents, station: Station, pointings: Sequence[Pointing]) -> str:
    """One row a second. The names are those of the VEX file, which no spreadsheet takes for a formula."""
    counts = [len(item.range_m) for item in pointings]
    entries = [contents.entries[item.scan] for item in pointings]
    t_s = np.concatenate([np.arange(item.track.start_s, item.track.stop_s + 1) for item in pointings])
    azimuth_deg, elevation_deg, j2000, range_m, rate_m_s = (
        np.concatenate([getattr(item, name) for item in pointings])
        for name in ("azimuth_deg", "elevation_deg", "j2000", "range_m", "range_rate_m_s")
    )
    spells = [(wrap.value, len(list(run))) for wrap, run in itertools.groupby(wraps_of(station.antenna, azimuth_deg))]
    rows = table_text(
        [
            clock_column(contents.setting.start, t_s),
            text_column([f"{entry.name},{entry.source}" for entry in entries], counts),
            decimal_column(azimuth_deg, 5),
            text_column(*zip(*spells, strict=True)),
            *(decimal_column(angle_deg, 5) for angle_deg in (elevation_deg, *ra_dec_deg(j2000))),
            decimal_column(range_m / 1e3, 3),
            decimal_column(rate_m_s / 1e3, 6),
            text_column([""], [len(t_s)]),
        ]
    )
    # In the first row's last cell, so that the file stays a plain table.
    origin = ". ".join(provenance(contents.setting)).replace(",", " ")
    return HEADER + "\n" + rows.replace("\n", origin + "\n", 1)
