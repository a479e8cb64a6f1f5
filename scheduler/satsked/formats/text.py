"""The one place where files become text."""

import codecs
import gzip
import io
import itertools
import re
import stat
import zlib
from pathlib import Path
from typing import Any

from satsked.support.errors import InputError, warn
from satsked.support.size_limits import MAX_FILE_BYTES

_CHUNK_BYTES = 1 << 20
_MOST_PADDING = 256
_GZIP, _UNIX_COMPRESS = b"\x1f\x8b", b"\x1f\x9d"
_MARKS = (  # UTF-32 comes first, since its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an office document. Unpack it, or save it as plain text.",
    b"\xd0\xcf\x11\xe0": "an office document. Save it as plain text.",
    b"{\\rtf": "rich text. Save it as plain text.",
    b"%PDF": "a PDF document. Give the plain-text file.",
    b"BZh91AY": "compressed with bzip2. Unpack it first.",
    b"\xfd7zXZ": "compressed with xz. Unpack it first.",
    b"version https://git-lfs": "a Git LFS pointer. Download the file that it stands for.",
}
_WEB_PAGE = re.compile(
    r"\s*(<\?xml[^>]*>\s*)?(<!--.{0,500}?-->\s*)?<(!doctype\s+html|html|head|body|pre)\b", re.I | re.S
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")  # as the surrogateescape handler keeps it
# A mark within a name, as in CUBE #2, or before a closing quote or a next cell, starts no comment.
_COMMENT = re.compile(r"""^\s*[*#].*|\s[*#]\s[^"',;*#]*$""")
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_CODE_FENCE = re.compile(r"(\s*)```\w*(\n.*\n)```\s*", re.S)
_LOOKALIKES = (
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\u2060\u00ad", "")
    | dict.fromkeys("\u2028\u2029\u0085", "\n")
    | {"\u2212": "-"}
)


def read_bytes(path: Path, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """A file's content, decompressed if it is packed with gzip or Unix compress."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("is a folder. Name a file.", path)
        if status.st_size > max_bytes:
            raise _too_large(path, max_bytes)
        with path.open("rb") as file:
            return _unpacked(file, _Bounded(path, max_bytes), path)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}. Check the path.", path) from None


class _Bounded(io.BytesIO):
    """Stops a small file that unpacks to a huge one before the memory is full."""

    def __init__(self, path: Path, max_bytes: int) -> None:
        super().__init__()
        self._path, self._max_bytes = path, max_bytes

    def write(self, chunk: Any) -> int:
        if self.tell() + len(chunk) > self._max_bytes:
            raise _too_large(self._path, self._max_bytes)
        return super().write(chunk)


def _unpacked(file: io.BufferedReader, content: _Bounded, path: Path) -> bytes:
    signature = file.peek(2)[:2]
    try:
        if signature == _UNIX_COMPRESS:
            import ncompress

            ncompress.decompress(file, content)
        else:
            stream = gzip.GzipFile(fileobj=file) if signature == _GZIP else file
            while chunk := stream.read(_CHUNK_BYTES):
                content.write(chunk)
    except (EOFError, zlib.error, gzip.BadGzipFile, ValueError):
        raise InputError("is a compressed file that is cut short or damaged. Get it again.", path) from None
    return content.getvalue()


def _too_large(path: Path, max_bytes: int) -> InputError:
    return InputError(f"holds more than the limit of {max_bytes / 1e6:g} MB. Keep only the part that you need.", path)


def decode_text(raw: bytes, path: Path) -> str:
    """Bytes as clean text, whatever their encoding. `path` is for messages."""
    for signature, what in _NOT_TEXT.items():
        if raw.startswith(signature):
            raise InputError(f"is {what}", path)
    text = plain_text(_decoded(raw, path))
    if not text or text.isspace():
        raise InputError("is empty. Download or save it again.", path, 1)
    if "\x00" in text and "\x00" in (text := "\n".join(map(_without_padding, text.split("\n")))):
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError("holds binary data, not text. Download it again, or save it as plain text.", path, line)
    if _WEB_PAGE.match(text[:2000]):
        raise InputError("is a web page, not a data file. Save the raw text that the page shows or links to.", path, 1)
    return text


def _without_padding(line: str) -> str:
    """Fortran writes an unset string into a comment as zeros. A lost block of a disk is longer, and stays an error."""
    before, zero, _ = line.partition("\x00")
    in_comment = zero and ("*" in before or "#" in before)
    return line.replace("\x00", " ") if in_comment and line.count("\x00") <= _MOST_PADDING else line


def plain_text(text: str) -> str:
    """Text with newlines for line ends, and with plain blanks and minus signs for their lookalikes."""
    # DOS editors end a file with Ctrl-Z, and a careless transfer doubles carriage returns.
    text = text.rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        for lookalike, plain in _LOOKALIKES.items():
            text = text.replace(lookalike, plain)
    fenced = _CODE_FENCE.fullmatch(text)  # as it is copied from a manual
    return fenced[1] + fenced[2] if fenced else text


def _decoded(raw: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None) or _unmarked_utf16(raw[:400])
    if encoding:
        try:
            return raw.decode(encoding)
        except UnicodeDecodeError:
            raise InputError(f"is {encoding.upper()} text that is cut short or damaged. Save it again.", path) from None
    text = raw.removeprefix(codecs.BOM_UTF8).decode("utf-8", "surrogateescape")
    return text if text.isascii() else _with_legacy_letters(text, path)


def _with_legacy_letters(text: str, path: Path) -> str:
    """A file does not say which code page it has. That matters little in a comment, and elsewhere gets a warning."""
    if not _STRAY_BYTE.search(text):
        return text
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        if _STRAY_BYTE.search(_COMMENT.sub("", line)):
            warn(
                "is not UTF-8, and is read as Windows-1252. If letters come out wrong, save it as UTF-8.", path, number
            )
            break
    return text.translate(_WINDOWS_1252)


def _unmarked_utf16(head: bytes) -> str | None:
    """Mostly ASCII text in UTF-16 has a zero in every other byte."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 3 and min(even, odd) <= len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def read_text(path: Path, max_bytes: int = MAX_FILE_BYTES) -> str:
    """A file as clean text with newlines for line ends, however it was saved."""
    return decode_text(read_bytes(path, max_bytes), path)


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """The lines that are not blank, each with its number and without trailing blanks."""
    lines = list(map(str.rstrip, text.split("\n")))
    return list(itertools.compress(enumerate(lines, 1), lines))


def read_lines(path: Path, max_bytes: int = MAX_FILE_BYTES) -> list[tuple[int, str]]:
    return numbered_lines(read_text(path, max_bytes))
