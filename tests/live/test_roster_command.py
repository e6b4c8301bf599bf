import csv
import io
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from hazardrank.cli.main import main
from tests.live.fake_server import FakeServer, Reply

EXAMPLE = Path(__file__).parents[2] / "examples" / "senate"
MEMBERS = """
- id: {bioguide: Z000001, govtrack: 900001}
  name: {first: Ada, last: Madeup, official_full: Ada Ñ. Madeup}
  bio: {birthday: '1960-02-03', gender: F}
  terms:
  - {type: rep, start: '2001-01-03', state: ZZ, party: Whig}
  - {type: sen, start: '2007-01-04', state: ZZ, party: Whig}
  - {type: sen, start: 2013-01-03, state: ZZ, party: Independent}
- id: {bioguide: Z000002, govtrack: 900002}
  name: {first: Bo, last: Madeup}
  terms: [{type: sen, start: '2015-01-06', state: ZY, party: Whig}]
- id: {bioguide: Z000003, govtrack: 900003}
  name: {first: =Cy, last: Madeup}
  terms: [{type: rep, start: '2015-01-06', state: ZX, party: Whig}]
"""
SOCIAL = """
- {id: {bioguide: Z000001}, social: {twitter: SenMadeup, twitter_id: 1080894931311431683}}
- {id: {bioguide: Z000002}, social: {facebook: bo}}
- {id: {bioguide: Z000003}, social: {twitter: No}}
"""
SENATE = (
    "handle,twitter_id,bioguide_id,govtrack_id,name,state,party,gender,birthday,chamber_start,group\n"
    "senmadeup,1080894931311431683,Z000001,900001,Ada Ñ. Madeup,ZZ,Independent,F,1960-02-03,"
    "2007-01-04,Senate\n"
)
FILES = {"legislators-current.yaml": MEMBERS, "legislators-social-media.yaml": SOCIAL}


class Site(FakeServer):
    def answer(self, request):
        text = FILES.get(request.path.removeprefix("/files/"))
        return Reply(200, text.encode()) if text else Reply(404)


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path


def roster(*arguments):
    return CliRunner().invoke(main, ["roster", *map(str, arguments)])


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_senator_has_an_exact_id_todays_party_and_the_first_day_in_the_senate(folder):
    result = roster("senate", folder)
    assert result.stdout == SENATE
    assert result.stderr == "Left out 1 member with no X handle: Bo Madeup.\n"


def test_the_house_is_read_from_two_files_in_any_order_and_text_stays_text(folder):
    [member] = rows(roster("house", *(folder / name for name in reversed(FILES))).stdout)
    assert (member["handle"], member["name"], member["group"]) == ("no", "Cy Madeup", "House")


def test_the_files_can_be_given_by_url():
    with Site() as site:
        assert roster("senate", f"{site.url}/files").stdout == SENATE
        assert roster("senate", *(f"{site.url}/files/{name}" for name in FILES)).stdout == SENATE
        assert "HTTP 404" in roster("senate", f"{site.url}/moved").stderr
    assert "could not be downloaded" in roster("senate", site.url).stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("- id: [\n", "line 2: this is not valid YAML"),
        ("- " * 2000, "not valid YAML"),
        ("<html>", "not a list of legislators"),
        ("- name: x", "entry 1: it has no bioguide id"),
        (SOCIAL, "no file here looks like legislators-current.yaml"),
        (MEMBERS.replace("1960-02-03", "soon"), "entry 1: a member's name, terms or dates"),
    ],
    ids=range(6),
)
def test_a_damaged_file_is_named_with_the_place(folder, text, words):
    (folder / "legislators-current.yaml").write_text(text, encoding="utf-8")
    result = roster("senate", folder)
    assert result.exit_code == 1
    assert "legislators-current.yaml" in result.stderr and words in result.stderr


def test_an_edited_roster_is_replaced_only_by_force(folder):
    output = folder / "accounts.csv"
    output.write_text("mine")
    assert "--force" in roster("senate", folder, "--output", output).stderr
    assert output.read_text() == "mine"
    roster("senate", folder, "--output", output, "--force")
    assert output.read_text(encoding="utf-8") == SENATE


def test_an_added_account_that_is_a_member_already_is_refused(folder):
    (folder / "more.csv").write_text("handle\nSenMadeup\n")
    result = roster("senate", folder, "--add", folder / "more.csv")
    assert "more.csv: senmadeup is on the roster already" in result.stderr


def test_the_example_can_be_built_and_priced(folder):
    study = shutil.copytree(EXAMPLE, folder / "example")
    output = study / "accounts.csv"
    roster("senate", folder, "--add", study / "others.csv", "--output", output, "--force")
    groups = {row["group"] for row in rows(output.read_text(encoding="utf-8"))}
    assert groups == {"Senate", "Media", "Agency", "President"}
    assert "18 lookups" in CliRunner().invoke(main, ["cost", str(study / "study.toml")]).stdout


def test_the_real_files_give_the_senate_studys_roster(real_data):
    senate = real_data / "senate-2015"
    built = {row["handle"]: row for row in rows(roster("senate", senate / "legislators").stdout)}
    expected = rows((senate / "accounts.csv").read_text(encoding="utf-8"))
    assert len(built) == len(expected) == 93
    for row in expected:
        # The YAML files of 2015 have no ids.
        assert built[row["handle"]] == row | {"twitter_id": "", "group": "Senate"}
