import re
import subprocess
from base64 import b64decode

import pytest
from selenium.webdriver.common.by import By

from rho7.report.site import write_site
from tests.support.browser import chromium, resize
from tests.support.loading import load
from tests.support.reports import continent, country, edition_of, hostile, steady
from tests.support.shared import program


@pytest.fixture(scope="module")
def browser():
    with chromium() as driver:
        yield driver


@pytest.fixture
def open_site(browser, store, tmp_path):
    def open_with(histories, pages, width=1280):
        load(store, histories)
        list(write_site(edition_of(store, pages=pages), tmp_path))
        resize(browser, width)
        browser.get((tmp_path / "index.html").as_uri())

    yield open_with
    assert browser.get_log("browser") == []  # a blocked request or a script's error would stand here


def find(browser, selector):
    return browser.find_element(By.CSS_SELECTOR, selector)


def shown(browser):
    return browser.execute_script(
        "return [...document.querySelectorAll('#incidence tbody th')]"
        ".filter(cell => cell.offsetHeight).map(cell => cell.textContent)"
    )


def sort_by(browser, title):
    browser.find_element(By.XPATH, f"//*[@id='incidence']//button[.='{title}']").click()


def many():
    return [country(f"R{n}", f"Región {n}", steady(30 * n)) for n in range(1, 81)]


def test_a_reader_sorts_a_table_and_follows_a_link(browser, open_site):
    open_site(continent(), ["ES"])
    assert shown(browser) == ["France", "Germany", "Spain", "Malta", "Italy"]
    sort_by(browser, "All cases")
    assert shown(browser) == ["Spain", "Germany", "France", "Malta", "Italy"]
    sort_by(browser, "All cases")
    assert shown(browser) == ["Malta", "France", "Germany", "Spain", "Italy"]  # unknown stays last
    sort_by(browser, "Region")
    assert shown(browser) == ["France", "Germany", "Italy", "Malta", "Spain"]
    find(browser, "#incidence").find_element(By.LINK_TEXT, "Spain").click()
    assert find(browser, "h1").text == "Spain"
    find(browser, ".trail a").click()
    assert find(browser, "h1").text == "Situation report 31 Mar 2021"


def test_search_and_sorting_reach_the_folded_rows(browser, open_site):
    open_site(many(), [])
    assert shown(browser) == [f"Región {n}" for n in range(80, 65, -1)]
    sort_by(browser, "EPG")
    assert shown(browser)[:2] == ["Región 1", "Región 2"]
    find(browser, "#incidence .unfold").click()
    assert len(shown(browser)) == 80
    find(browser, "#incidence input").send_keys("region 42")
    assert shown(browser) == ["Región 42"]
    assert find(browser, "#incidence output").text == "1 of 80 rows"


def test_pages_fit_a_phone(browser, open_site):
    long_name = country("L", "Llanfairpwllgwyngyllgogerychwyrndrobwll" * 3, steady(900, 1.05))
    open_site([*continent(), *hostile(), long_name], ["L"], width=360)
    assert browser.execute_script("return document.documentElement.scrollWidth") == 360
    browser.get(find(browser, "#highlights a").get_attribute("href"))
    assert browser.execute_script("return document.documentElement.scrollWidth") == 360


def test_print_has_every_row_under_its_heading_and_the_chosen_region(browser, open_site, tmp_path):
    open_site(many(), ["R7"])
    browser.get((tmp_path / "print.html").as_uri())
    pdf = b64decode(browser.execute_cdp_cmd("Page.printToPDF", {})["data"])
    command = [program("pdftotext"), "-layout", "-", "-"]
    sheets = subprocess.run(command, input=pdf, capture_output=True, check=True).stdout.decode().split("\f")
    tabled = [sheet for sheet in sheets if re.search(r"Región \d+ +(high|intermediate)", sheet)]
    assert sum(len(re.findall(r"Región \d+ +(high|intermediate)", sheet)) for sheet in tabled) == 80
    assert len(tabled) > 1
    assert all(re.search(r"Region +Risk +EPG", sheet) for sheet in tabled)
    assert any("Situation report, 31 Mar 2021 Región 7" in " ".join(sheet.split()[:12]) for sheet in sheets)
