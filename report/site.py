"""The report as a folder of files."""

from collections.abc import Iterator
from pathlib import Path

from rho7.epi.errors import Refusal
from rho7.report.pages.edition import SIGNATURE, Edition
from rho7.report.pages.filenames import page_name


def write_site(edition: Edition, folder: Path) -> Iterator[Path]:
    """Write the regions' pages, yielding each, and then the overview that links to them.

    The pages of an earlier report in the folder are replaced or removed, so that none shows an old
    date. Other files are left alone.
    """
    index, printable, pages = folder / "index.html", folder / "print.html", folder / "regions"
    ids = list(edition.situation.entries if edition.pages is None else edition.pages)
    try:
        for path in (index, printable):
            if path.exists() and not _is_ours(path):
                raise Refusal(f"{path} is not a page of rho7's. Give --out an empty or new folder.")
        overview = edition.overview()  # first, so that a bad GeoJSON file changes nothing
        pages.mkdir(parents=True, exist_ok=True)
        leftovers = {printable, *pages.glob("*.html")}
        for id in ids:
            path = _write(pages / page_name(id), edition.region(id))
            leftovers.discard(path)
            yield path
        if edition.pages is not None:
            leftovers.discard(_write(printable, edition.overview(ids)))
        _write(folder / "status.csv", edition.status_csv())
        _write(index, overview)
        for path in leftovers:
            if path.exists() and _is_ours(path):
                path.unlink()
    except OSError as error:
        raise Refusal(
            f"Cannot write the report to {folder}: {error.strerror}. Choose another --out."
        ) from None


def _write(path: Path, text: str) -> Path:
    """In one step, since a web server may be serving the folder."""
    draft = path.with_name(f".{path.name}.new")
    draft.write_text(text, encoding="utf-8", newline="")
    return draft.replace(path)


def _is_ours(path: Path) -> bool:
    with path.open("rb") as page:
        return SIGNATURE.encode() in page.read(500)
