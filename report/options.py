"""The `[report]` table of rho7.toml."""

from pathlib import Path
from typing import Annotated

from msgspec import Meta, Struct


class ReportOptions(Struct, frozen=True, forbid_unknown_fields=True):
    title: str = "Situation report"
    token: Annotated[str, Meta(min_length=1)] | None = None
    """If set, the pages and the API answer only to it."""
    geojson: dict[str, str] = {}
    """Per dataset, a file with the outlines of its regions."""

    def outlines_of(self, dataset: str) -> Path | None:
        return Path(self.geojson[dataset]).expanduser() if dataset in self.geojson else None

    def __repr__(self) -> str:
        return f"ReportOptions(title={self.title!r}, token={self.token and '…'!r}, geojson={self.geojson!r})"
