"""Tables as spreadsheets save them, and as they can safely open them."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from satsked.formats.text import read_text
from satsked.support.errors import InputError, warn

_DELIMITERS = ",;\t"
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?")
# A spreadsheet that splits at semicolons or tabs starts a new cell after each of them.
_FORMULA = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@])')
_SAMPLE_LINES = 50

Rows = list[tuple[int, list[str]]]


def read_rows(path: Path) -> Rows:
    """The line number and cells of each row, any header first. All have as many cells, and decimal points."""
    return parse_rows(read_text(path), path)


def parse_rows(text: str, path: Path) -> Rows:
    """As `read_rows`, for text that is read already."""
    if hint := re.match(r"sep=(.)\n", text, re.I):  # Excel's own way to name the delimiter
        text, delimiter = text[hint.end() - 1 :], hint[1]
    else:
        delimiter = _delimiter(text)
    rows = _without_title(_split(text, delimiter, path), path)
    width = _filled(rows[0][1])
    for line, cells in rows:
        if len(cells) < width or any(cells[width:]):
            cause = "It may be cut short." if len(cells) < width else "Quote any cell that holds the delimiter."
            raise InputError(f"has {len(cells)} cells where the first row has {width}. {cause}", path, line)
    return _with_points([(line, cells[:width]) for line, cells in rows], path)


def _delimiter(text: str) -> str:
    """The one that splits the most lines alike. A tie goes against the comma, which may be a decimal one."""
    unquoted = re.sub(r'"[^"\n]*"', "", text[:100_000])
    lines = [line.strip(" ") for line in unquoted.split("\n") if line.strip()][:_SAMPLE_LINES]

    def agreement(delimiter: str) -> tuple[int, bool]:
        counts = Counter(count for line in lines if (count := line.strip().count(delimiter)))
        return max(counts.values(), default=0), delimiter != ","

    return max(_DELIMITERS, key=agreement)


def _split(text: str, delimiter: str, path: Path) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            if any(cells):
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError("has a quote that is never closed. Close it or remove it.", path, line) from None
    if not rows:
        raise InputError("has no rows with values. Save it again.", path, 1)
    return rows


def _filled(cells: list[str]) -> int:
    """The count of cells up to the last that is not empty."""
    return max(index for index, cell in enumerate(cells, 1) if cell)


def _without_title(rows: Rows, path: Path) -> Rows:
    widths = [_filled(cells) for _, cells in rows[:_SAMPLE_LINES]]
    first = next(index for index, width in enumerate(widths) if 2 * width > max(widths))
    for line, _ in rows[:first]:
        warn("is not part of the table, and is skipped as a title.", path, line)
    return rows[first:]


def _with_points(rows: Rows, path: Path) -> Rows:
    """Where a table has both signs, the rarer one before three digits may also separate thousands."""
    commas = sum("," in cell and bool(_DECIMAL_COMMA.fullmatch(cell)) for _, cells in rows for cell in cells)
    if not commas:
        return rows
    points = sum("." in cell and bool(_NUMBER.fullmatch(cell)) for _, cells in rows for cell in cells)
    doubtful = re.compile(rf"[-+]?[1-9]\d{{0,2}}[{'.' if commas > points else ','}]\d{{3}}")
    for line, cells in rows:
        if cell := next(filter(doubtful.fullmatch, cells), None):
            raise InputError(
                f"the number {cell} is ambiguous. Save the table without thousands separators.", path, line
            )
        cells[:] = [cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell for cell in cells]
    return rows


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table in which no cell can run as a formula. None is an empty cell."""
    out, table = io.StringIO(), [header, *map(tuple, rows)]
    texts = (cell for cell in set(itertools.chain.from_iterable(table)) if isinstance(cell, str))
    safe: dict[object, str] = {text: _inert(text) for text in texts if _FORMULA.search(text)}
    csv.writer(out, lineterminator="\n").writerows((map(safe.get, row, row) for row in table) if safe else table)
    return out.getvalue()


def _inert(cell: str) -> str:
    return cell if _NUMBER.fullmatch(cell) else _FORMULA.sub(r"\1'", cell)
