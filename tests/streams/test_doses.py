import pandas as pd
import pytest

from rho7.epi.days import to_date
from rho7.epi.errors import Refusal
from rho7.epi.planning.ages import parse_ages
from rho7.epi.planning.doses import campaign_of, standard_ages
from rho7.streams.doses import read_ages, read_doses
from tests.support.shared import data

PLAIN = """Date,Age,Dose,Count
2021-03-03,60+,booster,7
2021-03-01,60+,2,10
2021-03-01,60+,2,5
2021-03-01,20-59,1,99
2021-03-02,20-59,2,30
2021-03-03,20-59,2,-4
2021-03-02,Total,2,30
2021-03-02,unknown,2,3
"""


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "file.csv").write_text(text)
        return str(tmp_path / "file.csv")

    return write


def test_a_plain_file(file):
    doses = read_doses(file(PLAIN))
    assert (str(to_date(doses.start)), [str(ages) for ages in doses.groups]) == (
        "2021-03-01",
        ["20-59", "60+"],
    )
    assert doses.courses.tolist() == [[0, 26, 0], [15, 0, 0]]
    assert doses.boosters.tolist() == [[0, 0, 0], [0, 0, 7]]
    assert doses.of_unknown_age == 3
    assert read_doses(file(PLAIN), course=1).courses.sum() == 99


def test_ages_without_doses_count_as_unvaccinated(file):
    doses = read_doses(file(PLAIN))
    campaign, assumed = campaign_of(doses, standard_ages(doses, 100_000))
    assert campaign.ages == ("0-19", "20-59", "60+")
    assert campaign.population == pytest.approx([21_500, 53_000, 25_500])
    assert campaign.courses.sum(axis=1).tolist() == [0, 26, 15]
    assert "as likely at every age" in assumed[0]


def test_a_file_of_ages_gives_the_shares(file):
    doses = read_doses(file(PLAIN))
    ages = read_ages(file("age;population;icu\n60 or more;100;0,75\n20 a 59;300;0,25\nall;400;1\n"))
    campaign, _ = campaign_of(doses, ages)
    assert (campaign.infection_shares.tolist(), campaign.icu_shares.tolist()) == ([0.75, 0.25], [0.25, 0.75])
    with pytest.raises(Refusal, match=r"lacks: 60\+"):
        campaign_of(doses, read_ages(file("age,population\n20-59,5\n60-69,5\n")))
    with pytest.raises(Refusal, match="line 2 has the population '0'"):
        read_ages(file("age,population\n20-59,0\n"))


def test_catalonia_agrees_with_pandas():
    path = data("dadescovid/catalunya_diari_total_pob.csv.gz")
    theirs = pd.read_csv(path, sep=";", encoding="latin1").groupby("GRUP_EDAT").VACUNATS_DOSI_2.sum()
    doses = read_doses(str(path))
    assert doses.courses.sum(axis=1).tolist() == theirs.tolist()
    assert (str(doses.groups[-1]), doses.of_unknown_age) == ("80+", 26_025)
    assert str(max(doses.outcomes["icu"], key=doses.outcomes["icu"].get)) == "60-69"


@pytest.mark.parametrize(
    ("text", "ages"),
    [("0 a 9", "0-9"), ("80 o més", "80+"), ("<5", "0-4"), (">=65", "65+"), ("42", "42-42"), ("N/A", "None")],
)
def test_age_groups_in_several_spellings(text, ages):
    assert str(parse_ages(text)) == ages


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,age,dose,count\n", "no rows"),
        ("date,age,count\n2021-03-01,60+,5\n", "lacks dose"),
        (PLAIN + "soon,60+,2,5\n", "line 10 has the date 'soon'"),
        (PLAIN + "2201-03-01,60+,2,5\n", "line 10 has the date '2201-03-01'"),
        (PLAIN + "2021-03-01,60+,second,5\n", "line 10 has the dose 'second'"),
        (PLAIN + "2021-03-01,60+,2,many\n", "line 10 has the count 'many'"),
        (PLAIN + "2021-03-01,80+,2,5\n", r"60\+ and 80\+ overlap"),
        (PLAIN + "2021-03-01,69-60,2,5\n", "not an age group"),
        ("date,age,dose,count\n2021-03-01,60+,1,5\n", "--course"),
        ("date,region,age,dose,count\n2021-03-01,A,60+,2,5\n2021-03-01,B,60+,2,5\n", "several regions"),
    ],
)
def test_a_bad_file_is_refused(file, text, message):
    with pytest.raises(Refusal, match=f"Cannot read .*{message}"):
        read_doses(file(text))
