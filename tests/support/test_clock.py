import datetime as dt
import random

import pytest

from satsked.support.clock import Clock


@pytest.mark.parametrize("minute_format", ["%Yy%jd%Hh%Mm", "!%Y.%j.%H:%M:", "%y%j%H%M"])
def test_times_are_those_of_strftime_before_the_start_and_into_the_next_year(minute_format):
    start, rng = dt.datetime(2028, 12, 31, 22, 47, 31, tzinfo=dt.UTC), random.Random(1)
    clock = Clock(start, minute_format)
    for t_s in (0, 28, 29, 748, 749, *(rng.randint(-10_000, 400_000) for _ in range(300))):
        assert clock(t_s) == (start + dt.timedelta(seconds=t_s)).strftime(minute_format + "%S")
