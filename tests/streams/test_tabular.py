import csv

import pytest

from rho7.streams.tabular import csv_lines


def read_back(rows):
    return list(csv.DictReader(csv_lines(rows)))


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1+1", "@SUM(A1)", " =1+1", "\t=1+1"])
def test_text_that_a_spreadsheet_would_compute_stays_text(name):
    assert read_back([{"name": name}]) == [{"name": f"'{name}"}]


def test_numbers_blanks_lists_and_line_breaks_survive():
    row = {"cases": -5, "epg": None, "flags": ("gap", "stale"), "name": 'a,"b"\rc'}
    assert read_back([row]) == [{"cases": "-5", "epg": "", "flags": "gap stale", "name": 'a,"b"\rc'}]
