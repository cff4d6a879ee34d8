"""The overview's maps: each sheet shaded by four indicators."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rho7.report import words
from rho7.report.maps.sheets import Sheet, sheets_for
from rho7.report.pages.scales import Scale, scale_for
from rho7.report.pages.situation import Entry, Situation

_MAPPED = {
    "epg": ("EPG", "A14 × ρ7: the incidence to expect"),
    "a14": ("A14", "the last 14 days, per 100,000"),
    "rho7": ("ρ7", "growth over five days; over 1 is rising"),
    "cumulative_incidence": ("Cumulative incidence", "in all, per 100,000"),
}


@dataclass(frozen=True)
class Map:
    title: str
    meaning: str
    scale: Scale
    shapes: list[tuple[Entry, str, str]]
    """In the sheet's order, each with its shade and its value in words."""
    highest: list[tuple[Entry, str]]

    @property
    def has_unknown(self) -> bool:
        return any(shade == "unknown" for _, shade, _ in self.shapes)


@dataclass(frozen=True)
class Atlas:
    sheets: list[tuple[Sheet, list[Map]]]
    missing: list[Entry]
    """Regions without an outline, whose parent has none either."""


def atlas(situation: Situation, geojson: Path | None) -> Atlas | None:
    regions = [r for r in situation.regions.values() if not r.members and r.id not in situation.total_ids]
    places = {entry.id: entry for entry in situation.places}
    sheets, drawn = [], set[str]()
    for sheet in sheets_for(regions, geojson) if places else []:
        entries = [places[id] for id in sheet.shapes if id in places]
        if maps := [made for column in _MAPPED if (made := _map(column, entries, situation.bands))]:
            sheets.append((sheet, maps))
            drawn |= sheet.shapes.keys()
    missing = [e for e in places.values() if not {e.id, e.region.attribute("parent")} & drawn]
    return Atlas(sheets, missing) if sheets else None


def _map(column: str, entries: Sequence[Entry], bands: tuple[float, float] | None) -> Map | None:
    def is_known(entry: Entry) -> bool:
        is_doubtful = {"rho7": not entry.trend, "epg": entry.only_seems_low, "a14": entry.only_seems_low}
        return entry[column] is not None and not is_doubtful.get(column)

    known = sorted(filter(is_known, entries), key=lambda entry: -entry[column])
    if not known:
        return None
    scale = scale_for(column, (entry[column] for entry in known), bands)
    shapes = [
        (entry, scale.shade(entry[column]), entry.text(column))
        if is_known(entry)
        else (
            entry,
            "unknown",
            f"no data since {words.day(entry.last_report)}" if entry.stale else _unclear(entry, column),
        )
        for entry in entries
    ]
    return Map(*_MAPPED[column], scale, shapes, [(entry, entry.text(column)) for entry in known[:3]])


def _unclear(entry: Entry, column: str) -> str:
    return "unknown" if entry[column] is None else f"{entry.text(column)}, but doubtful"
