"""When a station in orbit can observe each source, and else which rule is in the way."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from satsked.analysis.sightlines import directions_j2000
from satsked.analysis.space.cones import EVERY_ROLL, Bodies, Body, Cones
from satsked.analysis.space.surroundings import SUN_RADIUS_DEG, Surroundings, angles_deg, surroundings
from satsked.model.limits import TargetLimits
from satsked.model.rules import ORBIT_RULES, Rule, Spans
from satsked.model.schedule import Setting
from satsked.model.spacecraft import RULE_OF_CONE, Spacecraft
from satsked.model.target import Quasar
from satsked.sky.times import Times
from satsked.support.arrays import Bools, Floats, Ints

# Time that several rules take is charged to the first.
SPACE_RULES = (
    Rule.DOWN_TIME,
    Rule.UNAVAILABLE,
    Rule.TRACKING,
    Rule.MODE,
    Rule.SUN,
    *ORBIT_RULES,
)
FREE = len(SPACE_RULES)
LONGEST_CELL_S, SHORTEST_CELL_S = 120, 10
CELL_DEG = 1.5  # by which the Earth may move across the sky in one cell
MARGIN_DEG = 0.01


class Blockers(NamedTuple):
    """The session in cells of time."""

    edges_s: Ints
    verdicts: Ints  # (target, cell): an index into SPACE_RULES, or FREE
    rolls: Ints  # (target, cell): the set of those that the cones allow

    def seconds(self) -> Ints:
        """(target, verdict)."""
        slots = np.arange(len(self.verdicts))[:, None] * (FREE + 1) + self.verdicts
        lengths_s = np.broadcast_to(np.diff(self.edges_s), slots.shape)
        found = np.bincount(slots.ravel(), lengths_s.ravel(), len(slots) * (FREE + 1))
        return found.astype(np.int64).reshape(-1, FREE + 1)

    def close(self, rule: Rule, closed: Bools) -> None:
        self.verdicts[closed & (self.verdicts == FREE)] = SPACE_RULES.index(rule)


def cell_edges_s(setting: Setting) -> Ints:
    """The same for all spacecraft. No limit changes within a cell."""
    times, fastest_deg_s = Times.at(setting.start, np.arange(0, setting.duration_s + 1, 300)), 1e-9
    for craft in setting.in_orbit.values():
        r_m, v_m_s = craft.orbit.state_gcrs(times)
        fastest_deg_s = max(
            fastest_deg_s, math.degrees((np.linalg.norm(v_m_s, axis=1) / np.linalg.norm(r_m, axis=1)).max())
        )
    step_s = int(min(max(CELL_DEG / fastest_deg_s, SHORTEST_CELL_S), LONGEST_CELL_S))
    members: tuple[Spans[Any], ...] = (*setting.rules.stations.values(), *setting.rules.targets.values())
    changes_s = {t_s for spans in members for t_s in spans.changes_s if 0 < t_s < setting.duration_s}
    return np.array(sorted({*range(0, setting.duration_s, step_s), *changes_s, setting.duration_s}))


def _bodies(sky: Surroundings, throughout: bool) -> Bodies:
    """In the middle of each cell, from samples at the edges and the middles. A margin reaches to the edges."""

    def body(towards: Floats, radius_deg: Floats) -> Body:
        moved_deg = angles_deg(towards[1:], towards[:-1]) + np.abs(np.diff(radius_deg))
        margin_deg = throughout * (1.05 * np.maximum(moved_deg[::2], moved_deg[1::2]) + MARGIN_DEG)
        return Body(towards[1::2], radius_deg[1::2], margin_deg)

    point_deg, clear_deg = np.zeros(len(sky.sun)), sky.downlink_clearance_deg
    in_view = clear_deg[:, 1::2] > 0
    if throughout:
        in_view &= np.minimum(clear_deg[:, :-1:2], clear_deg[:, 2::2]) > MARGIN_DEG
    downlinks = [(body(towards, point_deg), seen) for towards, seen in zip(sky.downlinks, in_view, strict=True)]
    return Bodies(body(sky.sun, point_deg), body(sky.moon, point_deg), body(sky.earth, sky.earth_radius_deg), downlinks)


def _target_limits(setting: Setting, starts_s: Ints) -> Iterator[tuple[tuple[Ints, Ints], TargetLimits]]:
    """Blocks of targets and cells that have the same limits."""
    alike: dict[int, list[int]] = {}
    for index, target in enumerate(setting.targets):
        alike.setdefault(id(setting.rules.targets[target.name]), []).append(index)
    for rows in alike.values():
        for from_s, to_s, limits in setting.rules.targets[setting.targets[rows[0]].name].pieces():
            yield (np.array(rows)[:, None], np.flatnonzero((from_s <= starts_s) & (starts_s < to_s))), limits


def _close_by_limits(setting: Setting, station: int, found: Blockers) -> Floats:
    """Returns each source's own distance from the Sun (target, cell), or one row if all have the same."""
    name, starts_s = setting.stations[station].name, found.edges_s[:-1]
    own = setting.rules.stations[name]
    is_up = np.array([limits.available for limits in own.values])[np.searchsorted(own.changes_s, starts_s, "right")]
    unavailable, lacks_mode = np.zeros((2, *found.verdicts.shape), bool)
    sun_deg = np.zeros(found.verdicts.shape)
    for block, limits in _target_limits(setting, starts_s):
        mode = setting.mode_named.get(limits.mode or "", setting.mode)
        unavailable[block], lacks_mode[block], sun_deg[block] = (
            not limits.available,
            name in mode.without,
            limits.min_sun_deg,
        )
    found.close(Rule.DOWN_TIME, ~is_up)
    found.close(Rule.UNAVAILABLE, unavailable)
    found.close(Rule.TRACKING, np.array([[not isinstance(target, Quasar)] for target in setting.targets]))
    found.close(Rule.MODE, lacks_mode)
    return sun_deg[:1] if (sun_deg == sun_deg[:1]).all() else sun_deg


def _close_by_cones(craft: Spacecraft, directions: Floats, bodies: Bodies, found: Blockers) -> None:
    for_cones = found.verdicts == FREE
    cones = Cones(craft, directions, bodies, for_cones)
    for kind in sorted({cone.kind for cone in craft.cones}, key=lambda kind: SPACE_RULES.index(RULE_OF_CONE[kind])):
        found.rolls[for_cones] &= cones.rolls(kind)
        found.close(RULE_OF_CONE[kind], found.rolls == 0)


def _blockers_of(setting: Setting, station: int, edges_s: Ints, throughout: bool) -> tuple[Blockers, Surroundings]:
    craft, shape = setting.in_orbit[station], (len(setting.targets), len(edges_s) - 1)
    found = Blockers(edges_s, np.full(shape, FREE), np.full(shape, EVERY_ROLL))
    t_s = np.interp(np.arange(2 * len(edges_s) - 1) / 2, np.arange(len(edges_s)), edges_s)
    sky, directions = surroundings(craft, Times.at(setting.start, t_s)), directions_j2000(setting.targets)
    bodies, sun_deg = _bodies(sky, throughout), _close_by_limits(setting, station, found)
    for rule, body, least_deg in (
        (Rule.SUN, bodies.sun, np.maximum(sun_deg, max(craft.min_sun_deg, SUN_RADIUS_DEG))),
        (Rule.LIMB, bodies.earth, craft.min_limb_deg + bodies.earth.radius_deg),
        (Rule.MOON, bodies.moon, np.maximum(craft.min_moon_deg, sky.moon_radius_deg[1::2])),
    ):
        found.close(
            rule, directions @ body.towards.T > np.cos(np.radians(np.minimum(least_deg + body.margin_deg, 180)))
        )
    if craft.is_live:
        found.close(Rule.DOWNLINK, ~np.logical_or.reduce([in_view for _, in_view in bodies.downlinks]))
    if craft.cones:
        _close_by_cones(craft, directions, bodies, found)
    return found, sky


def blockers(setting: Setting, throughout: bool = False, edges_s: Ints | None = None) -> dict[int, Blockers]:
    """By the index of each station in orbit. A cell is free if its middle is, or if it is so `throughout`."""
    edges_s = cell_edges_s(setting) if edges_s is None else edges_s
    found = {station: _blockers_of(setting, station, edges_s, throughout) for station in setting.in_orbit}
    if any(any(craft.window_limits) for craft in setting.in_orbit.values()):
        from satsked.analysis.space.fringe_search import too_wide  # most sessions need not load the budget

        to_itrs = next(iter(found.values()))[1].to_itrs[::2]
        free = {station: own.verdicts == FREE for station, (own, _) in found.items()}
        for station, closed in too_wide(setting, edges_s, to_itrs, free, throughout).items():
            found[station][0].close(Rule.SEARCH_WINDOW, closed)
    return {station: own for station, (own, _) in found.items()}
