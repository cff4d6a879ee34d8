import json

import pytest
from typer.testing import CliRunner

from rho7.cli.main import app
from rho7.streams.feeds import read_source
from tests.support.loading import daily, load
from tests.support.shared import data

SCREENING = ["mass-testing", "--tests", 3_620_000, "--positives", 38_359, "--specificity", 0.9962]
QUICK = ["--agents", 100_000, "--runs", 2, "--days", 10]


@pytest.fixture
def plan(redis_url, tmp_path, monkeypatch):
    """In this process, which has imported Matplotlib already."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        return CliRunner().invoke(app, ["plan", *map(str, arguments)], env={"RHO7_REDIS_URL": redis_url})

    return run


def rows(result):
    assert result.exit_code == 0, (result.stderr, result.exception)
    return json.loads(result.stdout)


@pytest.fixture
def catalonia():
    return data("dadescovid/catalunya_diari_total_pob.csv.gz")


@pytest.fixture
def town(store):
    load(store, [daily("T", "2021-01-01", population=70_000, cases=[7] * 30, fully_vaccinated=[35_000] * 30)])


def test_hospital_on_catalonia(plan, store, catalonia, tmp_path):
    load(store, read_source(str(catalonia)).histories)
    fits = rows(plan("hospital", "--split", "2021-06-01", "--plot", "fit.png", "-f", "json"))
    overall, before, after, recent = fits
    assert before["share_low"] > after["share_high"]
    assert after["share"] < overall["share"] < before["share"]
    assert recent["week_1_low"] < recent["week_1_admissions"] < recent["week_1_high"]
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")

    table = plan("hospital", "--region", "Catalunya", "--date", "2020-11-01", "--split", "2020-10-30")
    assert "2020-11-08" in table.stdout
    assert "No fit after the split. Only 0 days" in table.stderr


def test_protection_and_wave_agree_on_catalonia(plan, catalonia, tmp_path):
    given = catalonia, "--population", 7_727_029, "-f", "json"
    protected = rows(plan("protection", *given, "--plot", "protection.svg"))[-1]
    waves = rows(plan("wave", *given, "--a14", 75, *QUICK, "--summary", "--plot", "wave.pdf"))
    assert protected["date"] == "2021-11-08"
    assert {wave["scenario"]: wave["rt"] for wave in waves} == pytest.approx(
        {name: 3 * 0.85 * (1 - protected[f"infection_{name}"]) for name in ("steady", "waning", "levelling")},
        0.01,
    )
    assert b"<svg" in (tmp_path / "protection.svg").read_bytes()
    assert (tmp_path / "wave.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.usefixtures("town")
def test_a_region_gives_its_a14_population_and_doses(plan):
    result = plan("wave", "--region", "T", "--scenario", "steady", "--days", 5, "-f", "json")
    first = rows(result)[0]
    assert (first["date"], first["a14"], first["rt"]) == (
        "2021-01-30",
        pytest.approx(140, 0.1),
        pytest.approx(1.66, 0.01),
    )
    assert "70,000 agents" in result.stderr
    assert "give an Rt of 1.02" in result.stderr
    assert rows(plan("protection", "--region", "T", "-f", "json"))[-1]["icu"] == 0.45
    assert (
        rows(plan("vaccination-site", "--region", "T", "--days", 70, "-f", "json"))[0]["doses_a_week"] == 7000
    )


@pytest.mark.usefixtures("town")
def test_boosters_restore_protection(plan):
    later = "protection", "--region", "T", "--date", "2021-10-01", "-f", "json"
    without, boosted = (
        rows(plan(*later, *more))[-1]["infection_waning"] for more in ([], ["--boosters", 150])
    )
    assert boosted > 3 * without


def test_the_tables(plan):
    assert "24,732" in plan(*SCREENING, "--sensitivity", 0.73).stdout
    assert "95% from" in plan(*SCREENING, "--sensitivity", 0.73, "--sensitivity-range", 0.6, 0.8).stdout
    assert "10.4" in plan("vaccination-site", "--people", 30_000, "--days", 60).stdout
    assert "81.6%" in plan("tracing-app", "--uptake", 0.6, "--plot", "app.png").stdout
    assert plan("tracing-app", "-f", "csv").stdout.startswith("r0,herd_immunity,uptake_needed")
    assert "Peak ICU" in plan("wave", "--a14", 50, *QUICK, "--plot", "wave.png").stdout


@pytest.mark.usefixtures("town")
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["hospital"], "reports no admissions"),
        (["protection"], "Give a file of doses"),
        (["protection", "--region", "T", "--date", "2020-01-01"], "no data by 2020-01-01"),
        (["wave"], "with --a14, or a --region"),
        (["wave", "--region", "T", "--date", "2021-06-01"], "no A14 of cases on that day (stale)"),
        (["wave", "--a14", 5, "--population", -5], "population must be"),
        (["vaccination-site", "--days", 5], "Give --people, or --region"),
    ],
)
def test_a_missing_input_is_named(plan, arguments, message):
    assert message in str(plan(*arguments).exception)


def test_impossible_input_gets_a_message_from_the_command(rho7):
    assert "from 0 to 1, not 1.2" in rho7.refusal("plan", *SCREENING, "--sensitivity", 1.2)
    assert ".png, .svg, .pdf" in rho7.refusal("plan", "tracing-app", "--plot", "picture.txt")
