"""What one batch of datapoints does to one dataset: read the windows, assess them, write once."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from rho7.agents.alert_log import AlertLog
from rho7.agents.grouping import enrol_members, recheck_groups
from rho7.agents.snapshots import indicators_event, take_care, take_latest
from rho7.epi.arrays import Ints, last_index
from rho7.epi.assessment import MEMORY, Assessment
from rho7.epi.method import Method
from rho7.epi.quality import HINDSIGHT
from rho7.epi.signals import SIGNALS, TOTAL_OF
from rho7.state import outbox, reviews
from rho7.state.alerts import STALE_WITHIN
from rho7.state.blocks import BLOCK_DAYS, Records, slots
from rho7.state.datasets import advance_clock
from rho7.state.latest import Care, Latest, forget_latest, write_latest
from rho7.state.panels import alike, load_group, to_panel
from rho7.state.regions import Place, Region, counted_signal, read_regions, write_places, write_regions
from rho7.state.store import Store, Write
from rho7.state.values import VALUES, compare, in_force, merge
from rho7.streams.batch import Batch, Mention
from rho7.streams.events import about_region, regions_changed
from rho7.streams.topics import Outgoing, Topic

UNCHANGED = 1 << 24
"""As the day from which a region is assessed again: never."""
ALWAYS = 0

_REPORTS_AT_ONCE = 3
"""A region that gains more reports than this in one batch is loading history."""


def apply(store: Store, batch: Batch, method: Method) -> list[outbox.Parcel]:
    """Commit the batch with its outbox; when another writer came first, start over from its state."""
    points = batch.points()
    while True:
        update = _Update(store, batch, method, points)
        parcels = outbox.put(update.write, update.run())
        if update.write.commit(store):
            return parcels


def method_checksum(method: Method) -> int:
    return zlib.crc32(msgspec.json.encode(method))


@dataclass
class _Update:
    store: Store
    batch: Batch
    method: Method
    points: NDArray[Any]
    write: Write = field(default_factory=Write)
    latest: dict[str, Latest] = field(default_factory=dict)
    care: dict[str, Care] = field(default_factory=dict)
    advanced: list[Region] = field(default_factory=list)
    catching_up: list[str] = field(default_factory=list)

    def run(self) -> list[Outgoing]:
        """Fill `write`, and return the messages that follow from it."""
        dataset, ids = self.batch.dataset, list(self.batch.mentions)
        stored = read_regions(self.store, dataset, ids)
        regions = [stored.get(id) or Region(id) for id in ids]
        since, earliest = self._take_attributes(regions)

        windows = [_window(region, day) for region, day in zip(regions, earliest.tolist(), strict=True)]
        values = self._merge_values(regions, windows, since)
        since = np.array([_look_again_from(r, day) for r, day in zip(regions, since.tolist(), strict=True)])

        log = AlertLog(self.store, dataset, regions, since)
        for rows, assessment in self._assessments(regions, values, since):
            log.follow(rows, assessment)
            self._summarise([regions[row] for row in rows], assessment, since[rows])
        log.save(self.write)
        self._save(regions)

        changed = {
            region.id: day for region, day in zip(regions, since.tolist(), strict=True) if day != UNCHANGED
        }
        refits = [region.id for region in regions if region.counts_version == region.version and region.days]
        sent_at = self.batch.sent_at
        return [
            *(about_region(Topic.ALERTS, alert) for alert in log.turns(sent_at)),
            *regions_changed(Topic.REVIEWS, dataset, list(changed), sent_at),
            *regions_changed(Topic.REFITS, dataset, refits, sent_at),
            *recheck_groups(dataset, self.method, changed),
            *(
                about_region(Topic.INDICATORS, indicators_event(dataset, region, self.latest[region.id]))
                for region in regions
                if region.id in self.latest
            ),
        ]

    def _take_attributes(self, regions: list[Region]) -> tuple[Ints, Ints]:
        """Update all but the values. Returns the days from which each region has changed, and may have."""
        # `at` is ten times slower on the unaligned fields of a record array.
        row, day = self.points["row"].astype(np.intp), self.points["day"].copy()
        first, last = np.full(len(regions), UNCHANGED, np.int32), np.full(len(regions), -1, np.int32)
        signals = np.zeros(len(regions), np.int64)
        np.minimum.at(first, row, day)
        np.maximum.at(last, row, day)
        np.bitwise_or.at(signals, row, 1 << self.points["signal"].astype(np.int64))

        checksum = method_checksum(self.method)
        groups = self.method.all_groups
        since, places = [], []
        spans = zip(first.tolist(), last.tolist(), signals.tolist(), strict=True)
        for region, mention, (low, high, bits) in zip(
            regions, self.batch.mentions.values(), spans, strict=True
        ):
            place = Place.of(region) if region.version else None
            basis = _basis(region)
            region.version += 1
            region.method = checksum
            _adopt(region, mention)
            if bits:
                region.first, region.last = (
                    min(low, region.first) if region.days else low,
                    max(high, region.last),
                )
                region.signals |= bits
                region.members = ()
            elif mention.recheck is not None and (
                region.members or (region.id in groups and not region.days)
            ):
                enrol_members(self.store, self.batch.dataset, region, groups.get(region.id))
            region.counted = counted_signal(region.signals, self.method.signal)
            since.append(ALWAYS if _basis(region) != basis else _asked_since(region, mention))
            if since[-1] == ALWAYS or mention.recheck is not None:
                region.counts_version = region.version
            if region.days and (place != Place.of(region) or since[-1] == ALWAYS):
                places.append(Place.of(region))
        write_places(self.write, self.batch.dataset, places)
        return np.array(since), np.minimum(since, first)

    def _merge_values(self, regions: list[Region], windows: list[range], since: Ints) -> Records:
        """Store the batch's values, lower `since` to what they changed, and return the windows' values."""
        dataset, ids = self.batch.dataset, [region.id for region in regions]
        stored = VALUES.read(self.store, dataset, ids, windows)
        touched = np.unique(slots(self.points["row"], self.points["day"]))
        is_touched = np.isin(stored.slots, touched)
        before = stored[is_touched]
        merged = merge(before, self.points)
        VALUES.write(self.write, dataset, ids, merged, touched)

        after = in_force(merged)
        changed = np.logical_or(*compare(in_force(before), after))
        rows, signals = after.rows[changed], after.data["signal"][changed]
        np.minimum.at(since, rows, after.data["day"][changed].astype(since.dtype))
        for counted in {region.counted for region in regions}:
            codes = [SIGNALS.index(signal) for signal in (counted, TOTAL_OF.get(counted, counted))]
            for row in np.unique(rows[np.isin(signals, codes)]).tolist():
                if regions[row].counted == counted:
                    regions[row].counts_version = regions[row].version
        return in_force(stored[~is_touched]) + after

    def _assessments(
        self, regions: list[Region], values: Records, since: Ints
    ) -> Iterator[tuple[list[int], Assessment]]:
        spans = [_span(region, day) for region, day in zip(regions, since.tolist(), strict=True)]
        for rows, span in alike(regions, spans):
            some = [regions[row] for row in rows]
            if some[0].members:
                panel = load_group(self.store, self.batch.dataset, some[0], span)
            else:
                position = np.full(len(regions), -1, np.int32)
                position[rows] = np.arange(len(rows))
                own = Records(position[values.rows], values.data)
                panel = to_panel(some, own[own.rows >= 0], span)
            yield rows, Assessment(panel, self.method, self._abandoned(some, Assessment(panel, self.method)))

    @staticmethod
    def _abandoned(regions: list[Region], assessment: Assessment) -> NDArray[np.bool_] | None:
        if all(region.silent_since is None for region in regions):
            return None
        last = assessment.panel.start + last_index(assessment.pulse.reported)
        return np.array(
            [region.silent_since == day for region, day in zip(regions, last.tolist(), strict=True)]
        )

    def _summarise(self, regions: list[Region], assessment: Assessment, since: Ints) -> None:
        """Keep what later batches and readers need of an assessment."""
        panel = assessment.panel
        ends = panel.cumulative(panel.counted)[:, BLOCK_DAYS - 1 :: BLOCK_DAYS].tolist()
        before = np.array([-1 if region.last_report is None else region.last_report for region in regions])
        gained = (assessment.pulse.reported & (panel.days > before[:, None])).sum(axis=1).tolist()
        latest, care = take_latest(assessment), take_care(assessment)
        for row, (region, start) in enumerate(zip(regions, since.tolist(), strict=True)):
            if start == ALWAYS:
                region.totals, region.last_report = {}, None
                if region.version > 1:
                    forget_latest(self.write, self.batch.dataset, region.id)
            for block, total in enumerate(ends[row], panel.start // BLOCK_DAYS + 1):
                if total == total and start < block * BLOCK_DAYS <= region.last + 1:
                    region.totals[block] = total
            if (new := latest[row]) and new.day >= start:
                self.latest[region.id] = new
                region.last_report = new.day
                if region.silent_since != new.day:
                    region.silent_since = None
                if gained[row] or start == ALWAYS:
                    self.advanced.append(region)
            if (beds := care[row]) and beds.day >= start:
                self.care[region.id] = beds
            if gained[row] > _REPORTS_AT_ONCE:
                self.catching_up.append(region.id)

    def _save(self, regions: list[Region]) -> None:
        dataset = self.batch.dataset
        write_regions(self.write, dataset, regions)
        write_latest(self.write, dataset, self.latest, self.care)
        reviews.postpone(self.write, dataset, self.catching_up)
        for by_counts in (True, False):
            days = [r.last_report or 0 for r in self.advanced if (r.stand_in is None) == by_counts]
            if days:
                advance_clock(self.write, dataset, max(days), by_counts=by_counts)
        if others := [r.last for r in regions if r.days and r.last_report is None]:
            advance_clock(self.write, dataset, max(others), by_counts=False)


def _adopt(region: Region, mention: Mention) -> None:
    for name, given in mention.attributes.items():
        if name not in region.attributes or given[:2] >= region.attributes[name][:2]:
            region.attributes[name] = given
    if mention.silent_since is not None and mention.silent_since == region.last_report:
        region.silent_since = mention.silent_since


def _basis(region: Region) -> tuple[object, ...]:
    """What every day of a region's assessment rests on."""
    return (
        bool(region.days),
        region.method,
        region.population,
        region.counted,
        region.stand_in,
        region.members,
    )


def _asked_since(region: Region, mention: Mention) -> int:
    silent = region.silent_since if mention.silent_since is not None else None
    return min(day for day in (UNCHANGED, mention.recheck, silent) if day is not None)


def _look_again_from(region: Region, changed: int) -> int:
    """A change reaches back to the days whose flags waited on it, and across any silence before it."""
    if changed == UNCHANGED or not region.days:
        return UNCHANGED
    if region.last_report is None:
        return ALWAYS
    return max(min(changed, region.last_report + 1) - HINDSIGHT - 1, ALWAYS)


def _window(region: Region, changed: int) -> range:
    """The stored days that a change from that day on needs."""
    return range(0) if region.members else _span(region, _look_again_from(region, changed))


def _span(region: Region, since: int) -> range:
    if since == UNCHANGED:
        return range(0)
    end = region.last + 1 + (STALE_WITHIN if region.silent_since is not None else 0)
    return range(max(since - MEMORY, region.first - 6, 0), end)
