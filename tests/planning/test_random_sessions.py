"""No random session gets a schedule that breaks a rule, or a file that differs from it.

SATSKED_TEST_SEEDS=1000 tries the first 1,000 seeds, and SATSKED_TEST_SEEDS=500:600 those from 500 to 599.
"""

import os
import random
import shutil
from dataclasses import replace

import pytest

from dense_replay import Sky, broken_options, broken_rules
from random_rules import FAMILIES, random_session
from random_sessions import random_fixed_scans
from read_back import Files
from satsked import check_schedule, plan, write_schedule
from satsked.model.output import Output
from satsked.model.rules import Rule
from satsked.model.schedule import ScanKind, Schedule
from satsked.planning.engine.best import rounds
from satsked.support.errors import InputError

SEEDS = range(*map(int, os.environ.get("SATSKED_TEST_SEEDS", "30").split(":")))
ONCE_FAULTY = {
    43: "a fixed scan past the recording cap",
    138: "a left-out scan",
    152: "a tag-along without subnets",
    350: "UDOP scans without subnets",
    486: "effort best without subnets",
    2093: "weak baselines in UDOP scans",
    5413: "a new scan too near a base schedule's fill-in scan",
    5806: "a longer repeat time beyond a calibrator",
    9420: "more UDOP scans than spread_scans",
}
# Of these the check names the worse, or the cause.
ALIKE = [
    {Rule.SLEW, Rule.WRITE_RATE},
    {Rule.IGNORED_BASELINE, Rule.JET_ANGLE},
    {Rule.CABLE_WRAP, Rule.AXIS_LIMIT},
    {Rule.TRACKING_RATE, Rule.KEYHOLE},
]


def times_of(scans):
    return sorted((scan.target, sorted(track[:3] for track in scan.tracks)) for scan in scans)


def schedule_of(session):
    try:
        return plan(session).schedule
    except InputError as error:
        assert "no scan can be scheduled" in str(error) and not session.fixed_scans
        pytest.skip("this network can observe nothing")


@pytest.mark.parametrize("seed", sorted({*SEEDS, *ONCE_FAULTY}))
def test_no_rule_is_broken_and_every_file_reads_back(seed, tmp_path, monkeypatch):
    """One in six is at effort best, and one in six puts fixed scans into a finished schedule."""
    monkeypatch.setenv("SATSKED_WORKERS", "1")
    monkeypatch.setattr(rounds, "LAST_ROUND_SIZE", 3000)
    session = random_session(seed)
    if seed % 6 == 0:
        session = replace(session, engine=replace(session.engine, effort="best", seeds=1))
    if seed % 6 == 1:
        base = schedule_of(replace(session, fixed_scans=())).scans
        session = replace(
            session, base_scans=base, fixed_scans=random_fixed_scans(session.setting, random.Random(seed), 2)
        )
    schedule, sky = schedule_of(session), Sky(session.setting)
    assert times_of(scan for scan in schedule.scans if scan.kind == ScanKind.FIXED) == times_of(session.fixed_scans)
    assert broken_rules(schedule, sky) | broken_options(session, schedule, sky) == {}
    written = write_schedule(schedule, tmp_path, Output(operation_notes=True, ngs=True))
    Files(schedule, sky, written).assert_all()
    shutil.rmtree(tmp_path)  # thousands of sessions would fill the disk


@pytest.mark.parametrize("seed", range(6))
def test_the_check_and_the_replay_find_the_same_where_the_rules_were_not_kept(seed):
    strict, lax = random_session(seed, FAMILIES).setting, random_session(seed, ())
    schedule = Schedule(strict, schedule_of(replace(lax, fixed_scans=())).scans)
    checked, replayed = {fault.rule for fault in check_schedule(schedule).faults}, set(broken_rules(schedule))
    for rules in (checked, replayed):
        rules.update(*(alike for alike in ALIKE if alike & rules))
    assert replayed == checked != set()
