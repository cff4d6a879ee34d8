"""A region's id as the name of its page."""

import re
import unicodedata
from hashlib import sha256

_PLAIN = re.compile(r"(?!(CON|PRN|AUX|NUL|COM\d|LPT\d)\Z)[A-Z0-9]{1,20}(-[A-Z0-9]{1,8}){0,3}")
"""Safe as it is, even where file names ignore case or stand for Windows devices."""


def page_name(id: str) -> str:
    """The same in every report, different for every id, and never a path."""
    if _PLAIN.fullmatch(id):
        return f"{id}.html"
    letters = unicodedata.normalize("NFKD", id).encode("ascii", "ignore").decode().lower()
    readable = "-".join(re.findall("[a-z0-9]+", letters))[:40].strip("-") or "region"
    return f"{readable}-{sha256(id.encode()).hexdigest()[:10]}.html"
