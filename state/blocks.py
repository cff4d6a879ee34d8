"""Dated records of many regions, stored 32 days to a hash so that any window is a few reads."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from cramjam import snappy
from numpy.typing import NDArray

from rho7.epi.arrays import Bools, Ints
from rho7.state.store import Store, Write

BLOCK_DAYS = 32


@dataclass(frozen=True)
class Records:
    """Records with a `day` field, and for each the row of the region that it belongs to."""

    rows: Ints
    data: NDArray[Any]

    def __getitem__(self, pick: Bools | Ints) -> "Records":
        # take and compress copy whole records; indexing copies them field by field, ten times slower.
        index = np.flatnonzero(pick) if pick.dtype == np.bool_ else pick
        return Records(self.rows[index], self.data.take(index))

    def __add__(self, other: "Records") -> "Records":
        joined = np.frombuffer(self.data.tobytes() + other.data.tobytes(), self.data.dtype)
        return Records(np.concatenate([self.rows, other.rows]), joined)

    @property
    def slots(self) -> Ints:
        """A number for each record's region and block."""
        return slots(self.rows, self.data["day"])


def slots(rows: Ints, days: Ints) -> Ints:
    return rows.astype(np.int64) << 16 | days // BLOCK_DAYS


@dataclass(frozen=True)
class BlockTable:
    key: Callable[[str, int], str]
    dtype: np.dtype[Any]

    def read(self, store: Store, dataset: str, regions: Sequence[str], spans: Sequence[range]) -> Records:
        """All records of the blocks that overlap each region's span of days, as of one moment."""
        rows_of: dict[int, list[int]] = defaultdict(list)
        for row, span in enumerate(spans):
            for block in range(span.start // BLOCK_DAYS, (span.stop - 1) // BLOCK_DAYS + 1) if span else ():
                rows_of[block].append(row)
        pipeline = store.redis.pipeline()
        for block, rows in sorted(rows_of.items()):
            pipeline.execute_command("HMGET", self.key(dataset, block), *[regions[row] for row in rows])
        owners, blobs = [], []
        for block, reply in zip(sorted(rows_of), pipeline.execute(), strict=True):
            for row, blob in zip(rows_of[block], reply, strict=True):
                if blob:
                    owners.append(row)
                    blobs.append(snappy.decompress_raw(blob))
        counts = [len(blob) // self.dtype.itemsize for blob in blobs]
        return Records(
            np.repeat(np.array(owners, np.int32), counts), np.frombuffer(b"".join(blobs), self.dtype)
        )

    def write(
        self, write: Write, dataset: str, regions: Sequence[str], records: Records, touched: Ints
    ) -> None:
        """Replace the `touched` slots with their records, which keep their order."""
        ordered = records[np.argsort(records.slots, kind="stable")]
        own, size = ordered.slots, self.dtype.itemsize
        starts, ends = (np.searchsorted(own, touched, side) * size for side in ("left", "right"))
        raw = ordered.data.tobytes()
        fields: dict[int, dict[str, bytes]] = defaultdict(dict)
        for slot, start, end in zip(touched.tolist(), starts.tolist(), ends.tolist(), strict=True):
            block, region = slot & 0xFFFF, regions[slot >> 16]
            if end > start:
                fields[block][region] = bytes(snappy.compress_raw(raw[start:end]))
            else:
                write.add("HDEL", self.key(dataset, block), region)
        for block, blobs in fields.items():
            write.set_fields(self.key(dataset, block), blobs)
