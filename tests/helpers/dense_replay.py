"""A whole schedule against every rule as the manual words it, in plain loops and with none of our kernels.

Each station is followed through each second that it records. Only the places of the targets and the Sun are ours.
"""

import functools
import itertools
import math
from collections import Counter, defaultdict

import erfa
import numpy as np

from dense_rules import TARGET_KEYS, excesses_along, limit_by_second
from satsked.analysis.sightlines import directions_j2000, position_itrs_m, sightline_enu
from satsked.antennas.antenna import Mount, Wrap
from satsked.model.rules import Rule
from satsked.model.schedule import ScanKind
from satsked.model.target import FluxSteps, Quasar, Satellite
from satsked.sky.frames import gcrs_to_itrs
from satsked.sky.sun import apparent_gcrs, sun_gcrs_m
from satsked.sky.times import Times

ANGLE_DEG, SLEW_S, SNR_SHARE = 0.011, 0.1, 0.99  # what the manual lets pass
SHORTEST_STEP_S = 3
ABERRATION_STEP_S = 600  # in which it changes by 2 mas


class Sky:
    """Earth-fixed places at each second of a session."""

    def __init__(self, setting):
        self.setting, self.times = setting, Times.at(setting.start, np.arange(setting.duration_s + 1))
        self.to_itrs = gcrs_to_itrs(self.times)
        self.sun_m = erfa.rxp(self.to_itrs, sun_gcrs_m(self.times))
        self._orbits_m, quasars = {}, [target for target in setting.targets if isinstance(target, Quasar)]
        j2000 = directions_j2000(quasars)[:, None]
        apparent = apparent_gcrs(
            j2000, Times.at(setting.start, np.arange(0, setting.duration_s + 1, ABERRATION_STEP_S))
        )
        self._apparent = dict(zip((quasar.name for quasar in quasars), apparent, strict=True))

    def path_m(self, target, start_s, stop_s):
        seconds = slice(start_s, stop_s + 1)
        if isinstance(target, Quasar):
            return 1e18 * self.to_itrs[seconds] @ self._apparent[target.name][start_s // ABERRATION_STEP_S]
        if target.name not in self._orbits_m:
            self._orbits_m[target.name] = position_itrs_m(target, self.times)
        return self._orbits_m[target.name][seconds]

    def among_stars(self, station, target, start_s, stop_s):
        """Unit vectors in the celestial frame."""
        sights_m = self.path_m(target, start_s, stop_s) - station.position_itrs_m
        return erfa.pn(erfa.trxp(self.to_itrs[start_s : stop_s + 1], sights_m))[1]


def mode_of(setting, scan):
    name = scan.mode or setting.rules.targets[scan.target].at(scan.start_s).mode or setting.mode.name
    return next(mode for mode in (setting.mode, *setting.other_modes) if mode.name == name)


def _edges_mhz(setup, channel):
    ends_mhz = channel.sky_frequency_mhz + np.array(
        [0, setup.bandwidth_mhz if channel.sideband == "U" else -setup.bandwidth_mhz]
    )
    return sorted(ends_mhz.tolist())


def beam_radius_deg(station, mode):
    setup = mode.setup(station.name)
    highest_hz = 1e6 * max(_edges_mhz(setup, channel)[1] for channel in setup.channels)
    return math.degrees(0.51 * erfa.CMPS / highest_hz / station.antenna.diameter_m)


def turned_deg(antenna, first_deg, wrap):
    """An angle of the first axis in the turn that a sector stands for."""
    low, high = antenna.axes[0].low_deg, antenna.axes[0].high_deg
    overlap = max(high - low - 360, 0)
    centres = {Wrap.CCW: low + overlap / 2, Wrap.CW: high - overlap / 2} if antenna.mount == Mount.AZEL else {}
    return first_deg + 360 * round((centres.get(wrap, (low + high) / 2) - first_deg) / 360)


def _least_slew_s(antenna, from_deg, to_deg):
    """Without slow zones and detours."""

    def axis_s(axis, move_deg):
        cruise_s = abs(move_deg) / axis.rate_deg_s
        ramp_s = axis.rate_deg_s / axis.acceleration_deg_s2 if axis.acceleration_deg_s2 else 1
        return axis.settle_s + (2 * math.sqrt(cruise_s * ramp_s) if cruise_s < ramp_s else cruise_s + ramp_s)

    return max(axis_s(axis, b - a) for axis, a, b in zip(antenna.axes, from_deg, to_deg, strict=True))


def _pointing_faults(sky, station, own, ends_deg):
    """`own` has the station's scans, each with its track. `ends_deg` gets both axes at each start and stop."""
    setting, antenna, spans = sky.setting, station.antenna, sky.setting.rules.stations[station.name]
    seconds = [np.arange(track.start_s, track.stop_s + 1) for _, track in own]
    t_s, edges = np.concatenate(seconds), np.cumsum([0, *map(len, seconds)])
    targets = [setting.target_named[scan.target] for scan, _ in own]
    target_m = np.vstack([sky.path_m(target, each[0], each[-1]) for target, each in zip(targets, seconds, strict=True)])
    of_targets = [(setting.rules.targets[target.name], each) for target, each in zip(targets, seconds, strict=True)]
    its = {key: np.concatenate([limit_by_second(s, key, each) for s, each in of_targets])[:-1] for key in TARGET_KEYS}
    by_rule, first_deg, second_deg = excesses_along(setting, station, t_s, target_m, sky.sun_m[t_s], its)
    for (_, track), low, high in zip(own, edges, edges[1:], strict=False):
        first_deg[low:high] += turned_deg(antenna, first_deg[low], track.wrap) - first_deg[low]
        ends_deg.append([(first_deg[at], second_deg[at]) for at in (low, high - 1)])
    beyond_deg = np.maximum(antenna.axes[0].low_deg - first_deg, first_deg - antenna.axes[0].high_deg)
    margin_deg = limit_by_second(spans, "wrap_margin_deg", t_s[:-1])
    by_rule[Rule.CABLE_WRAP] = np.maximum(beyond_deg[:-1], beyond_deg[1:]) + margin_deg
    if avoidance := setting.rules.avoidance:
        on_quasar = np.repeat([isinstance(target, Quasar) for target in targets], np.diff(edges))
        towards, inside_deg = sightline_enu(station, target_m), np.zeros(len(t_s))
        for satellite in avoidance.satellites:
            enu = sightline_enu(station, sky.path_m(satellite, 0, setting.duration_s)[t_s])
            close_deg = avoidance.min_angle_deg - np.degrees(np.arccos(np.vecdot(enu, towards).clip(-1, 1)))
            inside_deg = np.maximum(inside_deg, close_deg * (enu[:, 2] > 0) * on_quasar)
        by_rule[Rule.AVOIDANCE] = np.maximum(inside_deg[:-1], inside_deg[1:])
    for rule, excess in by_rule.items():
        excess[edges[1:-1] - 1] = 0  # between two tracks
        if excess.max() > ANGLE_DEG:
            yield rule, own[np.searchsorted(edges, excess.argmax(), "right") - 1][0]


def _gap_faults(setting, station, own, ends_deg):
    for ((earlier, before), (_, from_deg)), ((scan, after), (to_deg, _)) in itertools.pairwise(
        zip(own, ends_deg, strict=True)
    ):
        limits, mode = setting.rules.stations[station.name].at(after.start_s), mode_of(setting, earlier)
        spare_s = after.start_s - before.stop_s - limits.setup_s - limits.preob_s + SLEW_S
        spare_s -= limits.mode_change_s * (mode is not mode_of(setting, scan))
        slew_s = _least_slew_s(station.antenna, from_deg, to_deg) + limits.slew_margin_s
        if spare_s < max(slew_s, limits.min_slew_s):
            yield Rule.SLEW, scan
        if slew_s - SLEW_S > (limits.max_slew_s or math.inf) and not (
            earlier.kind.has_own_time or scan.kind.has_own_time
        ):
            yield Rule.LONGEST_SLEW, scan
        setup, recorded_s = mode.setup(station.name), before.stop_s - before.start_s
        megabits = recorded_s * len(setup.channels) * setup.sample_rate_mhz * setup.bits
        if limits.write_rate_mbps and megabits > (recorded_s + max(spare_s, 0)) * limits.write_rate_mbps:
            yield Rule.WRITE_RATE, scan


def _can_follow(sky, station, scan, track):
    """A fitted TLE is judged where it is read back from the station's file."""
    target, ways = (
        sky.setting.target_named[scan.target],
        sky.setting.rules.stations[station.name].at(track.start_s).tracking,
    )
    if isinstance(target, Quasar) or ways is None or {"table", "tle"} & set(ways):
        return True
    directions = sky.among_stars(station, target, track.start_s, track.stop_s)
    step_deg = np.degrees(erfa.sepp(directions[:-1], directions[1:]).max()) * min(SHORTEST_STEP_S, len(directions) - 1)
    return "steps" in ways and step_deg <= 2.0001 * beam_radius_deg(station, mode_of(sky.setting, scan))


def _station_faults(sky, station, own):
    setting, recorded_s, ends_deg = sky.setting, 0, []
    yield from _pointing_faults(sky, station, own, ends_deg)
    yield from _gap_faults(setting, station, own, ends_deg)
    cap_s = setting.rules.stations[station.name].values[0].max_recording_s
    for scan, track in own:
        recorded_s += track.stop_s - track.start_s
        if cap_s is not None and recorded_s > cap_s:
            yield Rule.RECORDING_CAP, scan
        if station.name in mode_of(setting, scan).without:
            yield Rule.MODE, scan
        if not _can_follow(sky, station, scan, track):
            yield Rule.TRACKING, scan


def uv_m(target_m, first, second):
    """By the textbook, from the hour angle at Greenwich."""
    hour, declination = -math.atan2(target_m[1], target_m[0]), math.atan2(target_m[2], math.hypot(*target_m[:2]))
    x, y, z = (a - b for a, b in zip(first.position_itrs_m, second.position_itrs_m, strict=True))
    u = x * math.sin(hour) + y * math.cos(hour)
    return u, math.sin(declination) * (y * math.sin(hour) - x * math.cos(hour)) + z * math.cos(declination)


def angle_to_jet_deg(quasar, u_m, v_m):
    return math.degrees(math.acos(abs(math.cos(math.atan2(u_m, v_m) - math.radians(quasar.jet_deg)))))


def _flux_jy(model, frequency_mhz, u_m, v_m):
    if isinstance(model, FluxSteps):
        steps = zip(model.edges_km[1:], model.fluxes_jy, strict=True)
        return next((flux_jy for edge_km, flux_jy in steps if math.hypot(u_m, v_m) < 1e3 * edge_km), 0.0)
    total_jy, waves = 0.0, math.hypot(u_m, v_m) * frequency_mhz * 1e6 / erfa.CMPS
    for part in model.components:
        off_axis = math.atan2(u_m, v_m) - math.radians(part.position_angle_deg)
        size_rad = (
            part.major_axis_mas * erfa.DMAS2R * math.hypot(math.cos(off_axis), part.axial_ratio * math.sin(off_axis))
        )
        total_jy += part.flux_jy * math.exp(-((math.pi * waves * size_rad) ** 2) / (4 * math.log(2)))
    return total_jy


@functools.lru_cache(maxsize=500)
def _common_bps(first, second, band):
    """Of two setups with circular feeds."""
    common_mhz = 0.0
    for one, other in itertools.product(first.channels, second.channels):
        (low, high), (other_low, other_high) = _edges_mhz(first, one), _edges_mhz(second, other)
        common_mhz += max(min(high, other_high) - max(low, other_low), 0) * (one.band == band)
    return (
        common_mhz * 1e6 * math.sqrt(math.prod(s.sample_rate_mhz * s.bits / s.bandwidth_mhz for s in (first, second)))
    )


class _ScanReplay:
    def __init__(self, sky, scan):
        self.setting, self.rules, self.scan, t_s = sky.setting, sky.setting.rules, scan, scan.start_s
        self.target, self.mode = self.setting.target_named[scan.target], mode_of(self.setting, scan)
        self.limits, self.target_m = (
            self.rules.targets[scan.target].at(t_s),
            sky.path_m(self.target, t_s, t_s)[0].tolist(),
        )
        self.own = {track.station: self.rules.stations[track.station].at(track.start_s) for track in scan.tracks}
        self.full = [track for track in scan.tracks if not self.own[track.station].tag_along]

    def _stations(self, pair):
        return [self.setting.station_named[track.station] for track in pair]

    def observes(self, *pair):
        if self.rules.baseline(pair[0].station, pair[1].station).at(self.scan.start_s).ignore:
            return False
        if not self.limits.min_jet_angle_deg or getattr(self.target, "jet_deg", None) is None:
            return True
        return (
            angle_to_jet_deg(self.target, *uv_m(self.target_m, *self._stations(pair))) >= self.limits.min_jet_angle_deg
        )

    def _sefd_jy(self, station, band):
        sight_m = [a - b for a, b in zip(self.target_m, station.position_itrs_m, strict=True)]
        sine = sum(a * b for a, b in zip(sight_m, _up(station.position_itrs_m), strict=True)) / math.hypot(*sight_m)
        sefd = station.sefd[band]
        return sefd.zenith_jy * max(1, sefd.c0 + sefd.c1 / max(sine, 0.01) ** sefd.power)

    def _flux_jy(self, band, stations):
        if isinstance(self.target, Quasar):
            return _flux_jy(self.target.flux[band.name], band.frequency_mhz, *uv_m(self.target_m, *stations))
        ranges_km2 = math.prod(math.dist(self.target_m, station.position_itrs_m) / 1e3 for station in stations)
        return self.limits.flux_jy * self.limits.flux_range_km**2 / ranges_km2

    def detects(self, *pair):
        stations, names = self._stations(pair), [track.station for track in pair]
        setups = [self.mode.setup(name) for name in names]
        seconds = min(t.stop_s for t in pair) - max(t.start_s for t in pair) - max(self.own[n].sync_s for n in names)
        efficiency = math.sqrt(math.prod({1: 0.57, 2: 0.64}[setup.bits] for setup in setups))
        own_snr = [dict(self.rules.baseline(*names).at(self.scan.start_s).min_snr), dict(self.limits.min_snr)]
        for band in self.mode.bands:
            wanted = max(
                (own[band.name] for own in own_snr if band.name in own), default=self.rules.min_snr.get(band.name, 0)
            )
            bits = _common_bps(*setups, band.name) * max(seconds, 0)
            noise_jy2 = math.prod(self._sefd_jy(station, band.name) for station in stations)
            if wanted and efficiency * self._flux_jy(band, stations) * math.sqrt(bits / noise_jy2) < SNR_SHARE * wanted:
                return False
        return True

    def has_weak_baseline(self):
        pairs = itertools.combinations(self.full, 2)
        return not self.limits.scan_s and any(self.observes(*pair) and not self.detects(*pair) for pair in pairs)

    def _sites(self):
        """Twins of twins are of one site too, even through a station that is not in the scan."""
        sites = [{station.name} for station in self.setting.stations]
        for a, b in itertools.combinations(self.setting.stations, 2):
            radius_m = min(self.rules.stations[each.name].values[0].site_radius_m for each in (a, b))
            if math.dist(a.position_itrs_m, b.position_itrs_m) < radius_m:
                apart = [site for site in sites if not site & {a.name, b.name}]
                sites = [*apart, set().union(*(site for site in sites if site not in apart))]
        return sum(any(track.station in site for track in self.full) for site in sites)

    def _has_right_length(self, track):
        length_s, own, limits = track.stop_s - track.start_s, self.own[track.station], self.limits
        if limits.scan_s:
            return length_s >= limits.scan_s
        return max(own.min_scan_s, limits.min_scan_s) <= length_s <= min(own.max_scan_s, limits.max_scan_s or math.inf)

    def faults(self):
        scan, limits = self.scan, self.limits
        fewest = limits.fill_in_min_stations if scan.kind == ScanKind.FILL_IN else None
        fluxes = self.target.flux.values() if isinstance(self.target, Quasar) else ()
        peaks_jy = [
            max(f.fluxes_jy) if isinstance(f, FluxSteps) else sum(c.flux_jy for c in f.components) for f in fluxes
        ]
        broken = {
            Rule.FEWEST_STATIONS: len(self.full) < (fewest or limits.min_stations),
            Rule.LEAST_FLUX: max(peaks_jy, default=math.inf) < limits.min_flux_jy,
        }
        if not scan.kind.has_own_time:
            partners = {a: [b for b in scan.tracks if b is not a and self.observes(a, b)] for a in scan.tracks}
            unheard = (own and not any(self.detects(track, other) for other in own) for track, own in partners.items())
            broken |= {
                Rule.FEWEST_SITES: limits.min_sites and self._sites() < min(limits.min_sites, fewest or math.inf),
                Rule.EQUAL_DURATIONS: limits.equal_durations and len({t.stop_s - t.start_s for t in self.full}) > 1,
                Rule.SCAN_LENGTH: not all(map(self._has_right_length, scan.tracks)),
                Rule.FILL_IN: scan.kind == ScanKind.FILL_IN and not limits.fill_in,
                Rule.IGNORED_BASELINE: not all(partners.values()),
                Rule.SNR: not limits.scan_s and any(unheard),
            }
        return [rule for rule, is_broken in broken.items() if is_broken]


@functools.lru_cache(maxsize=100)
def _up(site_m):
    return erfa.s2c(*erfa.gc2gd(1, site_m)[:2]).tolist()


def _count_faults(setting, scans):
    """Repeat times and most scans."""
    counts, earlier, most = Counter(), defaultdict(list), setting.rules.max_satellite_scans
    for scan in scans:
        limits = setting.rules.targets[scan.target].at(scan.start_s)
        is_satellite = isinstance(setting.target_named[scan.target], Satellite)
        counts.update([scan.target, is_satellite])
        if limits.max_scans is not None and counts[scan.target] > limits.max_scans:
            yield Rule.MOST_SCANS, scan
        if is_satellite and most is not None and counts[True] > most:
            yield Rule.MOST_SCANS, scan
        if scan.kind.has_own_time:
            continue
        ordinary = [other for other in earlier[scan.target] if other.kind != ScanKind.FILL_IN]
        for other in [*earlier[scan.target][-1:], *ordinary[-1:]]:
            is_loose = ScanKind.FILL_IN in (scan.kind, other.kind) and limits.fill_in_min_repeat_s is not None
            if scan.start_s - other.start_s < (limits.fill_in_min_repeat_s if is_loose else limits.min_repeat_s):
                yield Rule.REPEAT, scan
        earlier[scan.target].append(scan)


def broken_rules(schedule, sky=None):
    """By rule, a scan that breaks it. The jet angle counts as an ignored baseline, and a keyhole's rate as any."""
    setting, scans = schedule.setting, sorted(schedule.scans, key=lambda scan: scan.start_s)
    if outside := [scan for scan in scans if scan.start_s < 0 or scan.stop_s > setting.duration_s]:
        return {Rule.SESSION: outside[0]}
    sky = sky or Sky(setting)
    found = dict(_count_faults(setting, scans))
    found |= {rule: scan for scan in scans for rule in _ScanReplay(sky, scan).faults()}
    for station in setting.stations:
        own = [(scan, track) for scan in scans for track in scan.tracks if track.station == station.name]
        found |= dict(_station_faults(sky, station, sorted(own, key=lambda pair: pair[1].start_s))) if own else {}
    return found


def broken_options(session, schedule, sky):
    """What the session asks of the engine's own scans beyond the rules, by key, each with a scan that fails it."""
    setting, engine, found = schedule.setting, session.engine, {}
    given = {(scan.target, scan.start_s) for scan in session.base_scans}
    chosen = [s for s in schedule.scans if not s.kind.has_own_time and (s.target, s.start_s) not in given]
    ordinary = [scan for scan in chosen if scan.kind == ScanKind.STANDARD]
    counts, ordinary_counts = (Counter(scan.target for scan in scans) for scans in (schedule.scans, ordinary))
    for scan in chosen:
        limits, is_quasar = (
            setting.rules.targets[scan.target].at(scan.start_s),
            isinstance(setting.target_named[scan.target], Quasar),
        )
        broken = {
            "weak_baselines": not engine.weak_baselines and _ScanReplay(sky, scan).has_weak_baseline(),
            "fill_in": not engine.fill_in and scan.kind == ScanKind.FILL_IN,
            "min_scans": is_quasar and counts[scan.target] < (limits.min_scans or engine.min_scans_per_source),
            "spread_scans": ordinary_counts[scan.target] > (limits.spread_scans or math.inf),
        }
        found |= {key: scan for key, is_broken in broken.items() if is_broken}
    for before, scan in itertools.pairwise(() if engine.subnets else ordinary):
        found |= {"subnets": scan} if scan.start_s < before.stop_s else {}
    return found
