"""A dataset on one day: what the pages are made from."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from rho7.epi.columns import COLUMNS
from rho7.epi.days import to_date
from rho7.epi.errors import Refusal
from rho7.epi.flags import MEANINGS
from rho7.epi.rules import GROWTH_RHO7
from rho7.report import words
from rho7.state.datasets import require_clock
from rho7.state.regions import Region
from rho7.state.tables import Row, View

FALLING_RHO7 = 0.9

DOUBTS = {"correction", "backlog", "gap", "provisional", "incomplete", "few-cases"}
"""The flags that make a value doubtful; the others say why one is unknown."""


@dataclass(frozen=True)
class Entry:
    """A region and its row of `status`."""

    region: Region
    row: Row
    name: str
    """With the parent's, if another region has the same."""

    def __getitem__(self, column: str) -> Any:
        return self.row[column]

    @property
    def id(self) -> str:
        return self.region.id

    @property
    def stale(self) -> bool:
        return "stale" in self["flags"]

    @property
    def last_report(self) -> date:
        when: date = self["last_report"] or self["date"]
        return when

    @property
    def doubts(self) -> list[str]:
        return [flag for flag in self["flags"] if flag in DOUBTS]

    @property
    def remarks(self) -> list[str]:
        """Its flags, but for those that a page says in other words."""
        return [flag for flag in self["flags"] if flag not in ("no-bands", "stale")]

    @property
    def trend(self) -> str | None:
        """None where ρ7 cannot tell. Counts that were corrected or are still filling may only seem calm."""
        if self["rho7"] is None or "few-cases" in self["flags"]:
            return None
        if self["rho7"] > GROWTH_RHO7:
            return "growing"
        if {"provisional", "correction"} & set(self["flags"]):
            return None
        return "falling" if self["rho7"] < FALLING_RHO7 else "stable"

    def text(self, column: str) -> str:
        value = self[column]
        if isinstance(value, date):
            return words.day(value)
        if isinstance(value, str):
            return value
        decimals = 1 if column == "cases" and self.region.counted == "rate" else COLUMNS[column].decimals
        return words.number(value, decimals, signed=column.endswith("change_percent"))


class Situation:
    def __init__(self, view: View, on: date | None = None, around: Collection[str] | None = None) -> None:
        """Of every region, or only of those named in `around` and their parts."""
        self.view, self.on = view, on
        self.clock = require_clock(view.store, view.dataset)
        self.regions = {region.id: region for region in view.regions(groups=True) if region.days}
        self._parts: dict[str, list[str]] = defaultdict(list)
        for region in self.regions.values():
            self._parts[region.id] += region.members
            self._parts[region.attribute("parent")].append(region.id)
        ids = self.regions if around is None else {*around, *(p for id in around for p in self._parts[id])}
        wanted = [self.regions[id] for id in ids if id in self.regions]
        namesakes = Counter(region.name for region in self.regions.values())
        self.entries: dict[str, Entry] = {}
        """Highest EPG first."""
        for row in view.status(wanted, list(COLUMNS.values()), on):
            region, name = self.regions[row["region"]], row["name"]
            if namesakes[name] > 1 and region.attribute("parent"):
                name = f"{name}, {self.parent_name(region)}"
            self.entries[region.id] = Entry(region, row, name)
        if not self.entries:
            first = to_date(min((region.first for region in wanted), default=self.clock.newest))
            raise Refusal(f"There is no data by {self.day}. Choose a date from {first} on.")

    @property
    def day(self) -> date:
        return self.on or to_date(self.clock.present)

    @cached_property
    def data_until(self) -> date:
        return max(entry.last_report for entry in self.entries.values())

    @cached_property
    def counted(self) -> str:
        """The main signal of most regions."""
        return Counter(region.counted for region in self.regions.values()).most_common(1)[0][0]

    @cached_property
    def noun(self) -> str:
        labels = Counter(r.attribute("label") for r in self.regions.values() if r.counted == self.counted)
        return words.counted(self.counted, self.view.method.label or labels.most_common(1)[0][0])

    @property
    def bands(self) -> tuple[float, float] | None:
        return self.view.method.bands(self.counted)

    @cached_property
    def totals(self) -> list[Entry]:
        """Groups, and any region that most of the others are parts of; the largest first."""
        found = [
            entry
            for entry in self.entries.values()
            if entry.region.members or len(self._parts[entry.id]) > max(len(self.regions) / 2, 1)
        ]
        return sorted(found, key=lambda entry: -len(self._parts[entry.id]))

    @cached_property
    def total_ids(self) -> set[str]:
        return {entry.id for entry in self.totals}

    @cached_property
    def places(self) -> list[Entry]:
        """The regions to compare with each other: no total, and none that counts something else."""
        entries = self.entries.values()
        return [e for e in entries if e.id not in self.total_ids and e.region.counted == self.counted]

    @property
    def flags(self) -> list[str]:
        """Those that the incidence table shows."""
        raised = {flag for entry in self.entries.values() for flag in entry.remarks}
        return [flag for flag in MEANINGS if flag in raised]

    def parts_of(self, id: str) -> list[Entry]:
        parts = set(self._parts[id])
        return [entry for entry in self.entries.values() if entry.id in parts]

    def wholes_of(self, region: Region) -> list[Region]:
        """Its parent, and the groups that it is in."""
        parent = region.attribute("parent")
        return [r for r in self.regions.values() if r.id == parent or region.id in r.members]

    def parent_name(self, region: Region) -> str | None:
        parent: str | None = region.attribute("parent")
        return self.regions[parent].name if parent in self.regions else parent


def sources(entries: Iterable[Entry]) -> list[str]:
    return sorted({source for entry in entries if (source := entry.region.attribute("source"))})
