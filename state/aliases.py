"""Other names of places: everyday ones, ISO's, and their translations."""

import gettext
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any

_EVERYDAY = {
    "AE": "uae, emirates",
    "BA": "bosnia",
    "BN": "brunei",
    "CD": "drc, dr congo, congo kinshasa, democratic republic of the congo",
    "CG": "congo brazzaville",
    "CI": "ivory coast",
    "CV": "cape verde",
    "CZ": "czech republic, czechia",
    "GB": "uk, britain, great britain",
    "KP": "north korea",
    "KR": "south korea, korea",
    "MK": "macedonia",
    "MM": "burma",
    "NL": "holland",
    "PS": "palestine",
    "RU": "russia",
    "SZ": "swaziland",
    "TL": "east timor",
    "TR": "turkey",
    "US": "usa, america, united states",
    "VA": "vatican, vatican city",
    "EU+EFTA+UK": "europe, eu",
}

_WORLD_LANGUAGES = (
    "af am ar az be bg bn bs ca cs cy da de el es et eu fa fi fr ga gl he hi hr hu hy id is it ja ka kk km "
    "ko lt lv mk mn ms mt nb_NO ne nl pl pt pt_BR ro ru sk sl sq sr sr@latin sv sw ta th tr uk ur uz vi "
    "zh_CN zh_TW"
)
_REGION_LANGUAGES = "en de es fr it nl"
_PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe", "&": " and "})


def fold(text: str) -> str:
    """Without case, accents or punctuation: Côte d'Ivoire is `cote divoire`."""
    text = text.casefold().translate(_PLAIN_LETTERS)
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    words = re.findall(r"[^\W_]+", re.sub(r"['’`.]", "", text))
    return " ".join("st" if word == "saint" else word for word in words if word != "the")


def iso_name(parent: str, child: str) -> str:
    """The name of a parent that has no data of its own: Texas for US-TX. Any other id is its own name."""
    return _iso_name(parent) if child.startswith(f"{parent[:2]}-") else parent


@cache
def _iso_name(code: str) -> str:
    import pycountry

    known: Any = pycountry.countries if len(code) == 2 else pycountry.subdivisions
    entry = known.get(alpha_2=code) if len(code) == 2 else known.get(code=code)
    return str(dict(entry).get("common_name", entry.name)).partition(" [")[0] if entry else code


@cache
def country_names() -> dict[str, set[str]]:
    """Per English name, everyday name or three-letter code, the ids that it can mean."""
    import pycountry

    found = defaultdict(set)
    for id, names in _EVERYDAY.items():
        for name in names.split(", "):
            found[fold(name)].add(id)
    for country in pycountry.countries:
        for name in (country.alpha_3, *_names_of(country)):
            found[fold(name)].add(country.alpha_2)
    return dict(found)


@cache
def foreign_country_names() -> dict[str, set[str]]:
    import pycountry

    found = defaultdict(set)
    for catalogue in _catalogues("iso3166-1", _WORLD_LANGUAGES):
        for country in pycountry.countries:
            for name in _names_of(country, official=False):
                if (translated := catalogue.gettext(name)) != name:
                    found[fold(translated)].add(country.alpha_2)
    return dict(found)


@cache
def subdivision_names() -> list[tuple[str, frozenset[str]]]:
    """The ISO code of each first-level subdivision, and its names: Lombardia, Lombardy, Lombardei."""
    import pycountry

    catalogues = _catalogues("iso3166-2", _REGION_LANGUAGES)
    found = []
    for part in pycountry.subdivisions:
        if part.parent_code is None:
            names = {part.name, *(catalogue.gettext(part.name) for catalogue in catalogues)}
            # ISO writes a second name in brackets: Catalunya [Cataluña].
            found.append(
                (part.code, frozenset(fold(n) for name in names for n in re.split(r"[\[\]]", name) if n))
            )
    return found


def _names_of(country: Any, *, official: bool = True) -> Iterable[str]:
    fields = ("name", "common_name", "official_name") if official else ("name", "common_name")
    known = dict(country)
    return [known[field] for field in fields if field in known]


def _catalogues(domain: str, languages: str) -> list[gettext.NullTranslations]:
    import pycountry

    return [
        gettext.translation(domain, pycountry.LOCALES_DIR, [code], fallback=True)
        for code in languages.split()
    ]
