"""Signal-to-noise ratio on a baseline: efficiency × flux × sqrt(bit rate × seconds / (SEFD₁ × SEFD₂))."""

import functools
import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import erfa
import numpy as np

from satsked.analysis.reception import band_share, beam_gain, by_setup
from satsked.analysis.sightlines import baseline_ends_itrs_m
from satsked.antennas.antenna import Sefd
from satsked.model.mode import Mode, StationSetup
from satsked.model.rules import TargetLimits
from satsked.model.schedule import Setting
from satsked.model.target import FluxComponents, FluxSteps, Quasar, Satellite
from satsked.model.transmitter import Signal, Transmitter
from satsked.sky.frames import LIGHT_M_S
from satsked.support.arrays import Floats, Ints
from satsked.support.compiled import inlined_kernel, inner_kernel, lean_kernel
from satsked.support.records import Record, Records

UNKNOWN, STEPS, GAUSSIANS, POINT, SIGNALS = range(5)  # kinds of flux model
BEAM_STEP_DEG = 0.1


class SefdModel(Record):
    zenith_jy: float  # NaN where it is unknown
    power: float
    c0: float
    c1: float


class FluxModel(Record):
    kind: int
    first: int  # its rows of the terms, or of the signals
    stop: int


class FluxTerm(Record):
    """One step or one Gaussian of a model. A point has one term, with its flux at a range of one metre."""

    flux_jy: float
    upper_edge_m2: float  # of a step: the square of the baseline at which it ends
    uu: float  # of a Gaussian: the exponent's factors of u², uv and v²
    uv: float
    vv: float


class Sensitivity(NamedTuple):
    """A setting's fluxes and SEFDs as arrays, by the order of its targets, stations and bands."""

    gain: Floats  # (mode, station, station, band): efficiency² × bit rate; NaN in a band that the mode lacks
    min_snr: Floats  # (band): zero where there is no target
    sefds: Records[SefdModel]  # (station, band)
    flux_models: Records[FluxModel]  # (target, band)
    flux_terms: Records[FluxTerm]
    signal_flux_jy_m2: Floats  # (signal, step of the angle from nadir): at a range of one metre
    signal_shares: Floats  # (signal, mode, station, band): of the band's channels, how much the signal fills


class End(NamedTuple):
    """One end of a baseline, as the target sees it."""

    station: int
    sefd_jy: float
    range_m: float
    nadir_cosine: float


_Term = tuple[float, float, float, float, float]  # as the fields of FluxTerm


@functools.lru_cache(maxsize=4096)  # the engine, the check and the notes each ask for them
def _terms(model: FluxSteps | FluxComponents, wavelength_m: float) -> list[_Term]:
    if isinstance(model, FluxSteps):
        steps = zip(model.edges_km[1:], model.fluxes_jy, strict=True)
        return [(flux, (edge * 1e3) ** 2, 0, 0, 0) for edge, flux in steps]
    terms: list[_Term] = []
    for part in model.components:
        scale = (math.pi * part.major_axis_mas * erfa.DMAS2R / wavelength_m) ** 2 / (4 * math.log(2))
        sin, cos = math.sin(math.radians(part.position_angle_deg)), math.cos(math.radians(part.position_angle_deg))
        minor = part.axial_ratio**2
        uu, uv, vv = sin**2 + minor * cos**2, 2 * sin * cos * (1 - minor), cos**2 + minor * sin**2
        terms.append((part.flux_jy, 0, scale * uu, scale * uv, scale * vv))
    return terms


def _point_power_jy_m2(spans: tuple[TargetLimits, ...]) -> float | None:
    """Where a satellite's flux changes during the session, the weakest is taken."""
    return min((s.flux_jy * (s.flux_range_km * 1e3) ** 2 for s in spans if s.flux_jy is not None), default=None)


def _gains(setting: Setting, mode: Mode) -> Floats:
    """Stations with the same setup are worked out once."""
    kinds: dict[tuple[StationSetup, bool], str] = {}
    alike = [kinds.setdefault((mode.setup(s.name), s.name in mode.without), s.name) for s in setting.stations]
    names, recorded = list(kinds.values()), {band.name for band in mode.bands}
    gains = np.empty((len(names), len(names), len(setting.bands)))
    for (i, first), (j, second) in itertools.combinations_with_replacement(enumerate(names), 2):
        rates_bps = mode.baseline_rates_bps(first, second)
        by_band = [rates_bps.get(band.name, 0.0) if band.name in recorded else math.nan for band in setting.bands]
        gains[i, j] = gains[j, i] = mode.efficiency_at(first) * mode.efficiency_at(second) * np.array(by_band)
    rows = [names.index(name) for name in alike]
    return gains[np.ix_(rows, rows)]


def _signal_tables(setting: Setting, signals: list[Signal]) -> tuple[Floats, Floats]:
    angles_deg = np.arange(round(180 / BEAM_STEP_DEG) + 2) * BEAM_STEP_DEG
    fluxes = np.empty((len(signals), len(angles_deg)))
    shares = np.empty((len(signals), len(setting.modes), len(setting.stations), len(setting.bands)))
    for row, signal in enumerate(signals):
        fluxes[row] = signal.flux_jy_m2 * beam_gain(signal, angles_deg)
        shares[row] = by_setup(setting, functools.partial(band_share, signal))
    return fluxes, shares


def sensitivity(setting: Setting) -> Sensitivity:
    bands = setting.bands
    models: list[tuple[int, int, int]] = []
    terms: list[_Term] = []
    signals: list[Signal] = []
    first_signal: dict[Transmitter, int] = {}
    for target in setting.targets:
        if isinstance(target, Satellite) and (transmitter := target.transmitter):
            if (first := first_signal.setdefault(transmitter, len(signals))) == len(signals):
                signals += transmitter.signals
            models += [(SIGNALS, first, first + len(transmitter.signals))] * len(bands)
            continue
        for band in bands:
            kind, first = UNKNOWN, len(terms)
            if isinstance(target, Quasar):
                if (model := target.flux.get(band.name)) is not None:
                    kind = STEPS if isinstance(model, FluxSteps) else GAUSSIANS
                    terms += _terms(model, LIGHT_M_S / (band.frequency_mhz * 1e6))
            elif (power := _point_power_jy_m2(setting.rules.targets[target.name].values)) is not None:
                kind = POINT
                terms.append((power, 0, 0, 0, 0))
            models.append((kind, first, len(terms)))
    sefds = [station.sefd.get(band.name, Sefd(math.nan)) for station in setting.stations for band in bands]
    return Sensitivity(
        np.array([_gains(setting, mode) for mode in setting.modes]),
        np.array([setting.rules.min_snr.get(band.name, 0.0) for band in bands], dtype=float),
        SefdModel.copied_from(sefds).reshape(len(setting.stations), len(bands)),
        FluxModel.from_tuples(models).reshape(len(setting.targets), len(bands)),
        FluxTerm.from_tuples(terms),
        *_signal_tables(setting, signals),
    )


@inner_kernel
def sefd_jy(table: Sensitivity, station: int, band: int, sin_elevation: float) -> float:
    model, path = table.sefds[station, band], max(sin_elevation, 0.01)
    if model.c1 != 0.0 and model.power != 1.0:
        path = math.pow(path, model.power)
    return model.zenith_jy * max(1.0, model.c0 + model.c1 / path)


@inner_kernel
def range_and_nadir_cosine(x: float, y: float, z: float, site_m: tuple[float, float, float]) -> tuple[float, float]:
    dx, dy, dz = x - site_m[0], y - site_m[1], z - site_m[2]
    range_m = math.sqrt(dx**2 + dy**2 + dz**2)
    return range_m, (dx * x + dy * y + dz * z) / (range_m * math.sqrt(x * x + y * y + z * z))


@inner_kernel
def _received_jy(table: Sensitivity, signal: int, end: End) -> float:
    """The signal's flux at one end, less what it loses by being part of the system's noise there."""
    place = math.degrees(math.acos(max(min(end.nadir_cosine, 1.0), -1.0))) / BEAM_STEP_DEG
    below, above = table.signal_flux_jy_m2[signal, int(place)], table.signal_flux_jy_m2[signal, int(place) + 1]
    flux = (below + (above - below) * (place - int(place))) / end.range_m**2
    return flux / (1.0 + flux / end.sefd_jy)


@inlined_kernel
def is_silent(table: Sensitivity, target: int, mode: int, band: int, first: int, second: int) -> bool:
    """Whether a transmitter sends nothing that both stations record in a band. Such a band sets no target."""
    model, shares = table.flux_models[target, band], table.signal_shares
    if model.kind != SIGNALS:
        return False
    for signal in range(model.first, model.stop):
        if min(shares[signal, mode, first, band], shares[signal, mode, second, band]) > 0.0:
            return False
    return True


@inlined_kernel
def flux_jy(
    table: Sensitivity, target: int, mode: int, band: int, u_m: float, v_m: float, first: End, second: End
) -> float:
    """The correlated flux, or NaN where it is unknown. A transmitter's is the one that would give its SNR."""
    model, terms = table.flux_models[target, band], table.flux_terms
    if model.kind == STEPS:
        for row in range(model.first, model.stop):
            if u_m * u_m + v_m * v_m < terms[row].upper_edge_m2:
                return terms[row].flux_jy
        return 0.0
    if model.kind == GAUSSIANS:
        total = 0.0
        for row in range(model.first, model.stop):
            term = terms[row]
            total += term.flux_jy * math.exp(-(term.uu * u_m * u_m + term.uv * u_m * v_m + term.vv * v_m * v_m))
        return total
    if model.kind == SIGNALS:
        if math.isnan(first.nadir_cosine):  # no orbit
            return math.nan
        total, shares = 0.0, table.signal_shares
        for row in range(model.first, model.stop):
            share = min(shares[row, mode, first.station, band], shares[row, mode, second.station, band])
            total += share * _received_jy(table, row, first) * _received_jy(table, row, second)
        return math.sqrt(total)
    return terms[model.first].flux_jy / (first.range_m * second.range_m) if model.kind == POINT else math.nan


@lean_kernel
def uv_m(dx_m: float, dy_m: float, dz_m: float, x: float, y: float, z: float) -> tuple[float, float]:
    """An Earth-fixed baseline projected east and north, across the Earth-fixed unit vector to the target."""
    across = max(math.sqrt(x * x + y * y), 1e-12)
    return (dy_m * x - dx_m * y) / across, dz_m * across - z * (dx_m * x + dy_m * y) / across


@lean_kernel
def _fill_snr(
    table: Sensitivity,
    places_m: Floats,
    place_rows: Ints,
    targets: Ints,
    modes: Ints,
    pairs: Ints,
    r_m: Floats,
    sines: Floats,
    snr: Floats,
) -> None:
    for i in range(len(targets)):
        a, b = pairs[i, 0], pairs[i, 1]
        x, y, z = r_m[i, 0], r_m[i, 1], r_m[i, 2]
        distance = math.sqrt(x * x + y * y + z * z)
        row_a, row_b = place_rows[i, 0], place_rows[i, 1]
        at_a = places_m[row_a, 0], places_m[row_a, 1], places_m[row_a, 2]
        at_b = places_m[row_b, 0], places_m[row_b, 1], places_m[row_b, 2]
        dx, dy, dz = at_b[0] - at_a[0], at_b[1] - at_a[1], at_b[2] - at_a[2]
        u, v = uv_m(dx, dy, dz, x / distance, y / distance, z / distance)
        range_a, cosine_a = range_and_nadir_cosine(x, y, z, at_a)
        range_b, cosine_b = range_and_nadir_cosine(x, y, z, at_b)
        heard = False
        for band in range(snr.shape[1]):
            snr[i, band] = math.nan
            if not is_silent(table, targets[i], modes[i], band, a, b):
                first = End(a, sefd_jy(table, a, band, sines[i, 0]), range_a, cosine_a)
                second = End(b, sefd_jy(table, b, band, sines[i, 1]), range_b, cosine_b)
                per_jy = math.sqrt(table.gain[modes[i], a, b, band] / (first.sefd_jy * second.sefd_jy))
                snr[i, band], heard = flux_jy(table, targets[i], modes[i], band, u, v, first, second) * per_jy, True
        for band in range(0 if heard else snr.shape[1]):
            snr[i, band] = 0.0 * table.gain[modes[i], a, b, band]


def baseline_snr(
    setting: Setting,
    targets: Ints,
    modes: Ints,
    pairs: Ints,
    start_s: Ints,
    r_itrs_m: Floats,
    sin_elevations: Floats,
    seconds: Floats,
) -> Floats:
    """The SNR (n, band) of n observations, NaN where a flux or an SEFD is unknown or the mode lacks the band.

    It is NaN too in a band where a transmitter is silent, unless it is silent in all.

    `targets` (n), `modes` (n) and `pairs` (n, 2) index the setting's targets, modes and stations. The target's
    position (n, 3) and the elevations (n, 2) are those at the scan's start. `seconds` leaves out the time lost to
    synchronising, and counts up to the coherence time.
    """
    snr = np.empty((len(targets), len(setting.bands)))
    is_observed = np.bincount(targets, minlength=len(setting.targets)) > 0
    targets = (np.cumsum(is_observed) - 1)[targets]
    _fill_snr(
        sensitivity(replace(setting, targets=tuple(itertools.compress(setting.targets, is_observed)))),
        *baseline_ends_itrs_m(setting, pairs, start_s),
        np.ascontiguousarray(targets, dtype=np.int64),
        np.ascontiguousarray(modes, dtype=np.int64),
        np.ascontiguousarray(pairs, dtype=np.int64),
        np.ascontiguousarray(r_itrs_m, dtype=float),
        np.ascontiguousarray(sin_elevations, dtype=float),
        snr,
    )
    coherence_s = [setting.rules.stations[name].values[0].coherence_s or np.inf for name in setting.station_named]
    if np.isfinite(coherence_s).any():
        seconds = np.minimum(seconds, np.take(coherence_s, pairs).min(axis=1))
    return snr * np.sqrt(np.maximum(seconds, 0.0))[:, None]
