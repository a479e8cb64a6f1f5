"""What all sked catalogs share: comments, continued rows, a version, and rows that may be malformed."""

import math
import re
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from satsked.formats.text import numbered_lines
from satsked.support.errors import InputError, warn

T = TypeVar("T")
Words = Sequence[str]
_VERSION = re.compile(r"^[ \t]*\*+[ \t]*VERSION[ \t]+(\S+)", re.M | re.I)
_COMMENT_MARKS = "*!"
_COMMENT = re.compile(r"\s[*!]")


class Row(NamedTuple):
    line: int
    words: list[str]
    continuations: list[tuple[int, list[str]]]  # the line and words of each "-" line below it

    @property
    def all_words(self) -> list[str]:
        return self.words + [word for _, words in self.continuations for word in words]


class Entry(NamedTuple, Generic[T]):
    """A row with its value, or with the reason why it has none."""

    row: Row
    parsed: T | InputError

    @property
    def value(self) -> T:
        if isinstance(self.parsed, InputError):
            raise InputError(f"{self.parsed.message} Mend the row.", self.parsed.path, self.parsed.line)
        return self.parsed


@dataclass(frozen=True)
class Catalog(Generic[T]):
    path: Path
    version: str
    entries: list[Entry[T]]
    by_name: dict[str, list[Entry[T]]]  # in upper case
    unended: bool  # the last row has no line end, so its last number may have lost digits

    def named(self, name: str) -> list[Entry[T]]:
        return self.by_name.get(name.upper(), [])

    def groups(self, name: str) -> list[Entry[T]]:
        """The groups of `-` lines under this name. A name that stands alone heads none, and lists nothing."""
        return [entry for entry in self.named(name) if entry.row.continuations]

    def first(self, name: str) -> T:
        """The value of the first row of this name, with a warning if a later row disagrees."""
        first, *others = self.named(name)
        value = first.value
        for other in others:
            if not isinstance(other.parsed, InputError) and other.parsed != value:
                message = f"{name} is listed again with other values. Line {first.row.line} is used."
                warn(message, self.path, other.row.line)
        return value

    def values(self) -> list[T]:
        """Those of the well-formed rows."""
        return [entry.parsed for entry in self.entries if not isinstance(entry.parsed, InputError)]

    def problems(self) -> list[InputError]:
        return [entry.parsed for entry in self.entries if isinstance(entry.parsed, InputError)]


def split_rows(lines: Iterable[tuple[int, str]]) -> list[Row]:
    """`*` or `!` starts a comment, and `-` continues the row above."""
    rows: list[Row] = []
    for number, line in lines:
        text = line.strip()
        if not text.strip("-") or text[0] in _COMMENT_MARKS:
            continue
        if "*" in text or "!" in text:
            text = _COMMENT.split(text, 1)[0]
        if text[0] == "-" and rows:
            rows[-1].continuations.append((number, text[1:].split()))
        else:
            rows.append(Row(number, text.split(), []))
    return rows


def parse_catalog(text: str, path: Path, parse: Callable[[Row], T], name_column: int = 0) -> Catalog[T]:
    entries: list[Entry[T]] = []
    by_name: dict[str, list[Entry[T]]] = {}
    for row in split_rows(numbered_lines(text)):
        try:
            entry = Entry(row, parse(row))
            names = row.words[name_column : name_column + 1]
        except InputError as error:
            entry = Entry(row, InputError(error.message, path, error.line or row.line))
            names = row.words[: name_column + 1]  # a word before the name may be what is missing
        entries.append(entry)
        for name in names:
            by_name.setdefault(name.upper(), []).append(entry)
    stated = _VERSION.search(text)
    version = stated[1] if stated else f"unversioned-{zlib.crc32(' '.join(text.split()).encode()):08x}"
    unended = text.rpartition("\n")[2].strip()[:1] not in ("", *_COMMENT_MARKS) and text[-1].isdigit() and bool(entries)
    return Catalog(path, version, entries, by_name, unended)


def need_words(words: Words, count: int, what: str) -> None:
    if len(words) < count:
        raise InputError(f"{what} needs {count} fields, and this has {len(words)}.")


def number(word: str, what: str, low: float = -1e12, high: float = 1e12) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if low <= value <= high:
        return value
    if math.isnan(value):
        raise InputError(f"{what} is '{word[:30]}', which is not a number.")
    raise InputError(f"{what} is {word[:30]}, which is not between {low:g} and {high:g}.")


def numbers(words: Words, what: str, low: float, high: float = 1e12) -> list[float]:
    """As `number` for each, and several times as fast where all are right."""
    try:
        values = list(map(float, words))
    except ValueError:
        values = []
    if values and low <= min(values) and max(values) <= high and not math.isnan(sum(values)):
        return values
    return [number(word, what, low, high) for word in words]


def whole_number(word: str, what: str, low: int, high: int) -> int:
    value = number(word, what, low, high)
    if not value.is_integer():
        raise InputError(f"{what} is {word[:30]}, which is not a whole number.")
    return int(value)


def choice(word: str, what: str, allowed: Sequence[str]) -> str:
    if word.upper() not in allowed:
        raise InputError(f"{what} is '{word[:30]}', which is none of {', '.join(allowed)}.")
    return word.upper()
