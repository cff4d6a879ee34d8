import csv
import re
from datetime import date

import pytest

from rho7.epi.errors import Refusal
from rho7.report.site import write_site
from tests.support.loading import load
from tests.support.reports import HOSTILE_NAMES, Page, continent, edition_of, hostile
from tests.support.shared import data


def write(store, folder, **options):
    return list(write_site(edition_of(store, **options), folder))


def test_every_link_leads_to_a_file_in_the_folder_and_nothing_is_loaded(store, tmp_path):
    load(store, [*continent(), *hostile()])
    folder = tmp_path / "deep" / "site"
    pages = write(store, folder)
    assert len(set(pages)) == 5 + len(HOSTILE_NAMES)
    files = {path for path in tmp_path.rglob("*") if path.is_file()}
    assert files == {*pages, folder / "index.html", folder / "status.csv"}
    assert {page.parent for page in pages} == {folder / "regions"}
    linked = set()
    for path in [*pages, folder / "index.html"]:
        html = path.read_text()
        page = Page(html)
        linked |= {(path.parent / href).resolve() for href in page.values("a", "href") if href[0] != "#"}
        assert not any("src" in attributes for _, attributes in page.elements)
        assert re.findall(r"https?://[^'\" ]+", html) == ["http://www.w3.org/2000/svg"]
        assert not re.search(r"\b(nan|inf|None)\b", page.text())
    assert linked == files


def test_a_new_report_removes_the_old_pages_and_nothing_else(store, tmp_path):
    load(store, continent())
    write(store, tmp_path)
    (tmp_path / "regions" / "notes.html").write_text("mine")
    write(store, tmp_path, pages=["FR"])
    assert {path.name for path in (tmp_path / "regions").iterdir()} == {"FR.html", "notes.html"}
    printable = Page((tmp_path / "print.html").read_text())
    assert "Highlights" in printable.text()
    assert "France Cases to 31 Mar 2021" in printable.text()
    assert "regions/DE.html" not in printable.values("a", "href")


def test_another_site_is_not_overwritten(store, tmp_path):
    load(store, continent()[:1])
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(Refusal, match="not a page of rho7"):
        write(store, tmp_path)
    with pytest.raises(Refusal, match="Cannot write"):
        write(store, tmp_path / "index.html")
    assert (tmp_path / "index.html").read_text() == "mine"


def test_the_command_reports_ecdc_on_a_past_day(rho7):
    assert "rho7 ingest" in rho7.refusal("report", "--out", "site")
    rho7("ingest", data("ecdc/worldwide-2020-12-14.xlsx"))
    assert (
        rho7("report", "--out", "site", "--date", date(2020, 11, 25), "Finland").stdout == "site/print.html\n"
    )
    site = rho7.folder / "site"
    page = Page((site / "index.html").read_text())
    assert "Finland high 116.4 75.8 1.54 ↑" in page.text("incidence")
    assert {"World", "Europe", "Natural"} <= set(page.text("maps").split())
    assert "Liechtenstein: " in page.text("maps")
    assert "long-term" in page.sections
    assert "Risk High degree 7 of 9 EPG 116.4" in Page((site / "regions/FI.html").read_text()).text()
    with (site / "status.csv").open() as table:
        assert len(list(csv.DictReader(table))) == 215
