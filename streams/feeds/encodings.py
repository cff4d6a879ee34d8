"""Text in any encoding, as UTF-8."""

import codecs
import re

from rho7.epi.errors import Refusal

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN = ("cp1252", "cp1250", "mac_roman", "cp850")
"""As saved by Windows in western and in central Europe, by old Excel for Mac, and by DOS."""
_PUNCTUATION = "\xa0’‘“”–—…·°ºª©®€«»±≥≤"


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, str | None]:
    """The text without a byte-order mark, and its encoding if that had to be guessed."""
    guess = None
    if encoding is None:
        encoding = _evident(data)
    if encoding is None:
        encoding = guess = _likeliest(data)
    try:
        if encoding != "utf-8" or not _is_utf8(data):
            data = data.decode(encoding).encode()
    except LookupError:
        raise Refusal(f"'{encoding}' is not an encoding. Try one such as utf-8, cp1252 or cp1250.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Refusal(f"line {line} is not in {encoding}. Name the right encoding with --encoding.") from None
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    return data, guess


def _evident(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) * 0.4 and start.count(0) <= len(start) * 0.55:
            return encoding
    if re.search(rb"[\0-\x08]", start):
        raise Refusal("it is not a table that rho7 reads. Save it as CSV, TSV, xlsx, JSON or JSON Lines.")
    return "utf-8" if _is_utf8(data) else None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _likeliest(data: bytes) -> str:
    """A table has too little prose for a detector to tell Latin code pages apart, so those go first."""
    lines = [line for line in data.splitlines() if not line.isascii()][:5000]
    words = {
        word for line in lines for word in re.findall(rb"[A-Za-z\x80-\xff]+", line) if not word.isascii()
    }
    for encoding in _LATIN:
        if all(_is_latin_word(word, encoding) for word in words if not _is_utf8(word)):
            return encoding

    from charset_normalizer import from_bytes  # slow to import

    best = from_bytes(b"\n".join(lines)).best()
    return best.encoding if best else "latin-1"


def _is_latin_word(word: bytes, encoding: str) -> bool:
    if re.search(rb"[\x80-\xff]{4}", word):
        return False
    parts = re.split(f"[{_PUNCTUATION}]", word.decode(encoding, "replace"))
    return all(not part or (part.isalpha() and not re.search("[a-z][À-ÞŠŽŸŒ]|[ƒˆ]", part)) for part in parts)
