import csv
import subprocess
import sys
from importlib import import_module

import pytest

from rho7.cli.main import COMMANDS
from tests.support.loading import daily, load

PUBLIC_KEYS = {
    "region",
    "name",
    "date",
    "population",
    "cases",
    "a14",
    "rho7",
    "epg",
    "risk",
    "degree",
    "flags",
}


@pytest.fixture
def towns(rho7, store, redis_url):
    people = {"population": 1_000_000}
    load(
        store,
        [
            daily(
                "up", "2021-01-01", name="=Upton\x1b[2J", cases=[40] * 28 + [60, 70, 80, 90, 100], **people
            ),
            daily("flat", "2021-01-01", name="Flatley", cases=[10] * 33, **people),
            daily("gone", "2021-01-01", name="Gonesby", cases=[500] * 20, **people),
        ],
    )
    rho7.env["RHO7_REDIS_URL"] = redis_url
    return rho7


def test_status_is_by_epg_with_the_unknown_last_and_said_in_words(towns):
    done = towns("status")
    header, up, flat, gone = (line.split() for line in done.stdout.splitlines())
    assert header == ["Region", "Date", "New", "A14", "ρ7", "EPG", "Risk", "Degree", "Flags"]
    assert flat == ["Flatley", "2021-02-02", "10", "14.0", "1.00", "14.0", "low", "3"]
    assert "high" in up
    assert " ".join(gone) == "Gonesby 2021-01-20 500 – – – – – no data since 2021-01-20"
    assert "\x1b" not in done.stdout
    assert "Counting cases" in done.stderr


def test_a_low_risk_on_doubtful_counts_does_not_look_calm(towns, store):
    load(store, [daily("stuck", "2020-12-15", cases=[300] * 30 + [0] * 20, population=1_000_000)])
    assert " low? " in towns("status", "stuck").stdout
    assert [(row["risk"], row["flags"]) for row in towns.json("status", "stuck")] == [
        ("low", ["few-cases", "frozen"])
    ]


@pytest.mark.parametrize(("encoding", "title"), [("ascii", "ρ7"), ("latin-1", r"\u03c17")])
def test_a_narrow_encoding_ends_no_command(towns, encoding, title):
    command = [sys.executable, "-m", "rho7", "status"]
    done = subprocess.run(
        command, env=towns.env | {"PYTHONIOENCODING": encoding}, capture_output=True, check=True
    )
    assert title.encode() in done.stdout


def test_json_and_csv_hold_the_same_rows_with_the_public_keys(towns):
    rows = towns.json("status", "--date", "2021-01-20")
    lines = list(
        csv.DictReader(towns("status", "--date", "2021-01-20", "--format", "csv").stdout.splitlines())
    )
    assert rows[0].keys() == lines[0].keys() >= PUBLIC_KEYS
    assert [(row["region"], row["epg"]) for row in rows] == [("gone", 700), ("up", 56), ("flat", 14)]
    assert [float(line["epg"]) for line in lines] == [700, 56, 14]
    assert lines[1]["name"].startswith("'=")


def test_series_ends_with_the_row_of_status_and_follows_the_variant_of_rho(towns):
    series = towns.json("series", "up", "--from", "2021-02-01", "--rho", "mean-of-7")
    [smoothed], [chosen] = towns.json("status", "up"), towns.json("status", "up", "--rho", "mean-of-7")
    assert [row["date"] for row in series] == ["2021-02-01", "2021-02-02"]
    assert {key: series[-1][key] for key in PUBLIC_KEYS} == {key: chosen[key] for key in PUBLIC_KEYS}
    assert smoothed["rho7"] == pytest.approx((480 + 420 + 370) / (3 * 280))
    assert chosen["rho7"] != smoothed["rho7"]


def test_alerts_can_be_narrowed_to_a_rule(towns):
    rows = towns.json("alerts", "--rule", "epg-high")
    assert [(row["region"], row["state"], row["date"]) for row in rows] == [
        ("gone", "firing", "2021-01-14"),
        ("up", "firing", "2021-02-02"),
    ]
    assert "are of the rules" in towns("alerts", "--rule", "epg").stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("status", "Atlantis"), "Atlantis"),
        (("status", "--dataset", "flu"), "one of: default"),
        (("series", "--columns", "epq"), "no column 'epq'"),
        (("status", "--date", "yesterday"), "not a date"),
    ],
)
def test_a_wrong_argument_is_named(towns, arguments, cause):
    assert cause in towns.refusal(*arguments)


def test_an_empty_store_says_how_to_load_data(rho7):
    assert "rho7 ingest" in rho7.refusal("status")
    assert rho7.json("datasets") == []


def test_every_listed_command_exists():
    for commands in COMMANDS.values():
        for name, (module, _) in commands.items():
            assert callable(getattr(import_module(f"rho7.cli.{module}"), name.replace("-", "_")))


def test_status_loads_no_slow_library():
    code = "import sys, rho7.cli.main, rho7.cli.tables; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"pandas", "scipy", "faust", "matplotlib", "pyarrow", "telegram"} & set(loaded.split())
