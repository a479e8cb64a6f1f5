"""Printing many times of a session. strftime is slow, so it is asked only once for each hour."""

import datetime as dt
import functools


class Clock:
    def __init__(self, start: dt.datetime, minute_format: str) -> None:
        """Only plain text may follow the `%M` of the format."""
        hour_format, _, between = minute_format.partition("%M")
        self._into_hour_s = 60 * start.minute + start.second
        self._hours, self._rests = _hours(start.replace(minute=0, second=0), hour_format), _rests(between)

    def __call__(self, t_s: int) -> str:
        """The minute in the given format, followed by two digits of seconds."""
        t_s += self._into_hour_s
        return self._hours[t_s // 3600] + self._rests[t_s % 3600]


class _Hours(dict[int, str]):
    def __init__(self, first: dt.datetime, hour_format: str) -> None:
        self._first, self._format = first, hour_format

    def __missing__(self, hour: int) -> str:
        text = self[hour] = (self._first + dt.timedelta(hours=int(hour))).strftime(self._format)
        return text


_hours = functools.lru_cache(maxsize=8)(_Hours)


@functools.cache
def _rests(between: str) -> list[str]:
    """The minutes and seconds of each second of an hour."""
    digits = [f"{number:02}" for number in range(60)]
    return [minute + between + second for minute in digits for second in digits]
