"""rho7 ingest, as a user runs it."""

from tests.support.feed_server import FeedServer
from tests.support.files import read
from tests.support.loading import load
from tests.support.servers import wait_until
from tests.support.shared import data
from tests.support.snapshot import differences, snapshot


def outbreak(days):
    rows = (
        f"2021-01-{day:02},{id},{day * day * size},100000\n"
        for day in days
        for id, size in [("A", 1), ("B", 0)]
    )
    return "date,region,cases,population\n" + "".join(rows)


def test_a_file_is_loaded_summed_up_and_revised(rho7):
    first = rho7("ingest", "-", input=outbreak(range(1, 21)) + "2021-01-32,A,1,100000\n")
    assert "41 rows read, 1 refused. Datapoints: 40 new, 0 revised, 0 unchanged." in first.stdout
    assert "line 42: '2021-01-32' is not a date" in first.stderr

    with FeedServer(outbreak(range(1, 23)).replace("-20,A,400", "-20,A,450").encode()) as server:
        (summary,) = rho7.json("ingest", server.url, "--until", "2021-01-21")
    assert [summary[key] for key in ("rows", "new", "revised", "unchanged", "refused")] == [44, 2, 1, 39, 0]
    assert [(row["date"], row["cases"]) for row in rho7.json("series", "A")[-2:]] == [
        ("2021-01-20", 450),
        ("2021-01-21", 441),
    ]


def test_one_unreadable_source_means_that_none_is_loaded(rho7):
    (rho7.folder / "good.csv").write_text(outbreak(range(1, 9)))
    (rho7.folder / "bad.csv").write_text(outbreak(range(1, 9)).replace(",16,", ",l6,"))
    said = rho7.refusal("ingest", "good.csv", "bad.csv", "--strict")
    assert "Cannot read bad.csv" in said
    assert "line 8: 'l6' in 'cases' is not a number" in said
    assert "no data yet" in rho7.refusal("status")


def test_a_foreign_file_with_flags_and_with_a_declared_format(rho7):
    rows = [
        f"0{day}/02/2021;{dep};{sex};1{day},5\n"
        for day in range(1, 9)
        for dep in ("01", "2A")
        for sex in "HF"
    ]
    (rho7.folder / "fr.csv").write_text("jour;dep;sexe;P\n" + "".join(rows))
    (rho7.folder / "pop.csv").write_text("dep;habitants\n01;650 000\n2A;160 000\n")
    flags = "--map date=jour --map region=dep --map cases=P --sum sexe --country FR --date-order dmy"
    rho7("ingest", "fr.csv", *flags.split())
    rho7("ingest", "--population", "pop.csv", "--map", "region=dep", "--map", "population=habitants")
    rho7.configure("""
        [formats.spf]
        columns = { date = "jour", region = "dep", cases = "P" }
        sum = ["sexe"]
        country = "FR"
        date_order = "dmy"
    """)
    (summary,) = rho7.json("ingest", "fr.csv")
    assert (summary["format"], summary["unchanged"], summary["new"]) == ("spf", 16, 0)
    (ain,) = rho7.json("status", "Ain")
    assert (ain["region"], ain["date"], ain["cases"], ain["population"]) == (
        "FR-01",
        "2021-02-08",
        37,
        650000,
    )


def test_a_wrong_declaration_names_its_place(rho7):
    rho7.configure('[formats.ours]\ncolumns = { when = "jour" }')
    said = rho7.refusal("ingest", "x.csv")
    assert "formats.ours" in said
    assert "'when' is not a field" in said


def test_lombardias_icu_rises_on_the_last_of_august(rho7):
    people = data("pcm-dpc/popolazione-istat-regione-range.csv")
    series = data("pcm-dpc/dpc-covid19-ita-regioni.csv.gz")
    rho7("ingest", series, "--population", people, "--until", "2020-09-05")
    last = [alert for alert in rho7.json("alerts", "Lombardia") if alert["rule"] == "icu-rising"][-1]
    assert (last["state"], last["date"], last["value"]) == ("firing", "2020-08-31", 22)


def test_a_replay_that_is_killed_and_run_again_ends_as_a_plain_load_does(rho7, store, redis_url):
    (rho7.folder / "wave.csv").write_text(outbreak(range(1, 32)))
    env = {"RHO7_REDIS_URL": redis_url}
    replay = rho7.start("ingest", "wave.csv", "--replay", env=env)
    wait_until(lambda: store.redis.exists("rho7:dataset:default:regions"), "the first day", pause=0.002)
    replay.kill()
    replay.wait()
    rho7("ingest", "wave.csv", "--replay", env=env)
    replayed = snapshot(store)
    store.redis.flushdb()
    load(store, read(outbreak(range(1, 32))).histories)
    assert replayed["alerts"]
    assert differences(snapshot(store), replayed) == []
