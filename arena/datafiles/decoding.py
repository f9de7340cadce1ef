"""Reads a file within the size limit, and turns its bytes into text.

The encoding is the first of these that applies: a byte-order mark, the user's key, UTF-16 as its zero bytes
show, UTF-8, and a guessed code page.
"""

import codecs
import contextlib
import os
import re
from pathlib import Path

from arena.core.errors import InputError, nearest
from arena.core.limits import MAX_FILE_BYTES

from .cells import fold

_MARKS = (  # the UTF-32 marks come first, because one of them starts with a UTF-16 mark
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WINDOWS_PAGES = [
    f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950)
]
_OTHER_PAGES = ["cp1258", "cp874", "mac_roman", "cp850", "cp437", "cp852", "cp866", "iso8859_2", "iso8859_15"]
_NOT_TEXT = (
    (b"\xd0\xcf\x11\xe0", "an old or password-protected Office file. Save it as xlsx or plain text"),
    (b"PK\x03\x04", "an Office document or a zip archive. Save it as plain text"),
    (b"{\\rtf", "rich text. Save it as plain text"),
    (b"%PDF", "a PDF. Save it as plain text"),
    (b"\x89PNG", "an image, not a text file. Save the numbers as plain text"),
    (b"\x1f\x8b", "compressed. Unpack it first"),
)
_CONTROLS = re.compile(r"\x00+|[\x01-\x08\x0e-\x1f]")


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        too_large = path.stat().st_size > limit
        with path.open("rb") as stream:
            content = b"" if too_large else stream.read(limit + 1)  # a pipe has no size
    except FileNotFoundError:
        raise InputError(f"There is no file {path}.{_nearest_file(path)}") from None
    except OSError as error:
        why = "it is a folder" if os.path.isdir(path) else error.strerror
        raise InputError(f"Cannot read {path}: {why}.") from None
    except ValueError:
        raise InputError(f"This system cannot open a file named {str(path)!a}. Rename it.") from None
    if too_large or len(content) > limit:
        raise InputError(f"{path} is larger than the limit of {limit // 10**6} MB.")
    return content


def _nearest_file(path: Path) -> str:
    try:
        return nearest(path.name, (other.name for other in path.parent.iterdir() if other.is_file()))
    except OSError:
        return ""


def decode(
    content: bytes, encoding: str | None = None, *, expected: str | None = None
) -> tuple[str, str | None]:
    """The text with "\\n" for every line end, and the code page if it had to be guessed.

    A byte-order mark outranks `encoding`. `expected` is a phrase that the text should hold.
    """
    for start, what in _NOT_TEXT:
        if content.startswith(start):
            raise InputError(f"This file is {what}.")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding) or _wide(content)
    guess = None
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"This is not valid {encoding} text ({error}). Save it again as UTF-8."
            ) from None
        text, guess = _guess(content, expected)
    text = text.replace("\ufeff", "").rstrip("\x1a\0")  # joined files repeat the mark; DOS ends with Ctrl-Z
    # Old titles hold a stray control character or two. About one byte in ten of binary data is one.
    if "\0" in text and len(_CONTROLS.findall(text[:4096])) > max(4, len(text[:4096]) / 25):
        raise InputError("This is not a text file. Save it as plain text, in UTF-8.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), guess


def _wide(content: bytes) -> str | None:
    """Recognise UTF-16 without a byte-order mark: each digit and line end has a zero byte on one side."""
    head = content.rstrip(b"\0")[:4096] + b"\0"
    even, odd = head[:-1:2].count(0), head[1:-1:2].count(0)
    if max(even, odd) * 8 < len(head) or min(even, odd) * 4 > max(even, odd) or not (even or odd):
        return None
    if (
        2 * max(head[:-1].count(b"\0\n"), head.count(b"\n\0") - head.endswith(b"\n\0"))
        < head.count(b"\n") - 1
    ):
        return None  # most line ends have no zero byte, so the zeros are strays or padding
    return "utf-16-be" if even > odd else "utf-16-le"


def _guess(content: bytes, expected: str | None) -> tuple[str, str]:
    text = content.decode("utf-8", errors="replace")
    stray = text.count("\ufffd")
    # If at least two of every three characters beyond ASCII are valid, it is UTF-8 with some bytes pasted in.
    if len(text) - len(text.encode("ascii", errors="ignore")) >= 3 * stray:
        return text, "UTF-8 with damaged characters"
    page = _code_page(content, expected)
    return content.decode(page, errors="replace"), page


def _code_page(content: bytes, expected: str | None) -> str:
    sample = b"\n".join([line for line in content[:1_000_000].splitlines() if not line.isascii()][:200])
    readings = {}
    for page in _WINDOWS_PAGES + _OTHER_PAGES:
        with contextlib.suppress(UnicodeError):
            readings[page] = sample.decode(page)
    if expected and not expected.isascii():
        for page, text in readings.items():
            if fold(expected) in fold(text):
                return page
    # Western text rarely has three accented letters in a row, and has too few for a statistical guess.
    if "cp1252" in readings and not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_WINDOWS_PAGES).best()
    return best.encoding if best else next(iter(readings))
