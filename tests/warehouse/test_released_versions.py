"""A warehouse that a release wrote opens whole, and every command works on its folder.

Each version-N/ holds a made-up study, and the warehouse that the release with that schema version
left after collecting it from the fake X and from a file. In version 2 a post and an account were
then forgotten.
"""

import lzma
import shutil
import subprocess
from functools import partial
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from click.testing import CliRunner

from hazardrank.cli.main import main
from hazardrank.demo import community
from hazardrank.flows.server.api import using
from hazardrank.pipeline.graph import NAMES
from hazardrank.warehouse import queries
from hazardrank.warehouse.connect import open_warehouse
from tests.helpers import first_of
from tests.live.fake_x import KEY, FakeX
from tests.live.test_roster_command import FILES
from tests.studies import COMMAND, Folder, user_environment
from tests.warehouse.test_connect import later_release

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
VERSIONS = sorted(int(path.name.removeprefix("version-")) for path in HERE.glob("version-*"))
# For each command, its arguments in the study's folder, and words that it must print.
USES = {
    "check": ("study.toml", "rejected"),
    "cost": ("study.toml", "should cost about $0.00"),
    "demo": ("--workdir work", "Report: "),
    "forget": ("study.toml --account made_up_h", "1 account"),
    "init": ("work", "study.toml"),
    "read": ("posts.csv", "harbour ferry news"),
    "roster": ("senate congress", "senmadeup"),
    "run": ("study.toml --only collect", "161 posts"),  # Another test runs all the stages.
    "serve": ("study.toml", "Serving Made up"),
    "simulate": ("--workdir work --accounts 4 --topics 20 --replicates 1", "Tables and figures"),
    "status": ("study.toml", "Last fetch"),
}
WRITERS = {"check", "demo", "forget", "run"}


@pytest.fixture(params=VERSIONS)
def version(request):
    return request.param


@pytest.fixture
def x(monkeypatch):
    monkeypatch.setenv("X_BEARER_TOKEN", KEY)
    with FakeX() as fake:
        for number, letter in enumerate("abcdefgh", 1):
            fake.add_user(str(number), f"made_up_{letter}")
        yield fake


@pytest.fixture
def released(tmp_path, version, x, monkeypatch):
    shutil.copytree(HERE / f"version-{version}", tmp_path / "study")
    study = Folder(tmp_path / "study")
    study.edit("API_URL", x.url)
    (study.root / "work").mkdir()
    packed = (study.root / "warehouse.duckdb.xz").read_bytes()
    path_of(study).write_bytes(lzma.decompress(packed))
    monkeypatch.chdir(study.root)
    return study


def path_of(study):
    return study.root / "work" / "warehouse.duckdb"


def tables_of(study):
    with duckdb.connect(path_of(study), read_only=True) as connection:
        names = [name for (name,) in connection.execute("SHOW TABLES").fetchall()]
        return {name: connection.table(name).to_arrow_table() for name in names}


def files_of(study):
    return {path.name: path.read_bytes() for path in (study.root / "work").iterdir()}


def migrate(study):
    with open_warehouse(path_of(study)) as db:
        return db.version


def output_of(command, arguments=None):
    arguments = arguments or USES[command][0]
    result = CliRunner().invoke(main, [command, *arguments.split()], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def output_of_serve(prefect_url):
    command, settings = [COMMAND, "serve", USES["serve"][0]], {"PREFECT_API_URL": prefect_url}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=user_environment(**settings)
    ) as process:
        first_line = process.stdout.readline()
        process.terminate()
        assert "Stopped." in process.communicate(timeout=90)[0]
    return first_line


def test_every_row_of_every_table_is_kept(released, version):
    before = tables_of(released)
    assert max(before.pop("meta_schema")["version"].to_pylist()) == version
    assert all(len(before[name]) for name in before if name.startswith("live_p"))
    assert migrate(released) == len(queries.migrations()) > version
    after = tables_of(released)
    assert [
        n for n, old in before.items() if not after[n].select(old.column_names).equals(old)
    ] == []


def test_the_study_runs_on_buys_nothing_again_and_keeps_its_numbers(released, x):
    before = tables_of(released)
    assert released.behind() == list(NAMES)
    released.run()
    assert x.requests == []
    after = tables_of(released)
    assert after["live_pages"]["body"].equals(before["live_pages"]["body"])
    assert after["live_facts"]["name"].to_pylist() == ["reader"]  # The pages were read anew.
    for name, columns in {
        "live_walks": ["walk_id", "since", "until", "state"],
        "core_posts": ["post_id", "account", "kind"],
        "out_parameters": ["account", "alpha", "beta"],
        "out_influence": ["window", "account", "xi", "rank"],
    }.items():
        old, new = (tables[name].select(columns).to_pandas() for tables in (before, after))
        pd.testing.assert_frame_equal(new, old, rtol=1e-5, atol=1e-8)


@pytest.mark.parametrize("version", [2])
def test_what_was_forgotten_stays_out(released):
    with (released.root / "posts.csv").open("a", encoding="utf-8") as file:
        file.write("made_up_gone,2024-01-04 10:00:00,a parting word\n")
        file.write("made_up_c,2024-01-04 11:00:00,farewell to @made_up_gone\n")
    released.run("collect")
    texts = " ".join(released.table("raw_posts")["text"])
    assert "farewell to" in texts and "parting" not in texts and "made_up_gone" not in texts


# Every command meets the latest version. The quick ones also meet every earlier version.
COMMANDS = [(version, name) for version in VERSIONS for name in main.list_commands(None)]
SLOW_ON_OLD = [(v, name) for v in VERSIONS[:-1] for name in ("demo", "serve", "simulate")]
USUAL = [case for case in COMMANDS if case not in SLOW_ON_OLD]


@pytest.mark.parametrize("version, command", first_of(len(USUAL), USUAL + SLOW_ON_OLD))
def test_every_command_works_and_keeps_what_was_paid_for(
    released, command, x, prefect_url, monkeypatch, without_figures
):
    monkeypatch.setattr(community, "write", partial(community.write, accounts=10, weeks=3))
    (released.root / "congress").mkdir()
    for name, text in FILES.items():
        (released.root / "congress" / name).write_text(text, encoding="utf-8")
    stored, before = path_of(released).read_bytes(), tables_of(released)
    if command == "serve":
        output = output_of_serve(prefect_url)
    else:
        with using(prefect_url):
            output = output_of(command)
    assert USES[command][1] in output
    assert x.requests == []
    if command not in WRITERS:
        assert path_of(released).read_bytes() == stored
    after = tables_of(released)
    assert after["live_charges"].equals(before["live_charges"])
    assert len(after["live_posts"]) == len(before["live_posts"]) or command == "forget"


def test_cost_prices_what_is_missing_as_it_will_after_the_migration(released, x):
    released.edit("end = 2024-02-11", "end = 2024-03-11")
    before = files_of(released)
    price = output_of("cost")
    assert "$0.08 for 8 lookups" in price and "--look-up" not in price
    assert (files_of(released), x.requests) == (before, [])
    migrate(released)
    assert output_of("cost") == price
    assert "lookups" not in output_of("cost", "study.toml --look-up").splitlines()[-1]
    assert x.mills == 80


def test_looking_needs_no_code_for_a_later_version_and_writes_nothing(released, monkeypatch):
    migrate(released)
    # The later release renames a table, and its queries know only the new name.
    later_release(monkeypatch, "ALTER TABLE live_pages RENAME TO live_answers")
    text = queries.text
    monkeypatch.setattr(queries, "text", lambda q: text(q).replace("live_pages", "live_answers"))
    before = files_of(released)
    assert USES["cost"][1] in output_of("cost")
    assert "Last fetch" in output_of("status") and "awaits its migration" in output_of("status")
    assert files_of(released) == before


@pytest.mark.parametrize("version", [2])
@pytest.mark.thorough
def test_pages_that_exceed_the_memory_limit_can_be_looked_at_and_migrated(released):
    with duckdb.connect(path_of(released)) as connection:
        connection.execute(
            """INSERT INTO live_pages (fetched, route, user_id, body, unreadable)
               SELECT '2024-01-01', 'follows', 'did:plc:a', repeat(md5(i::VARCHAR), 2500), 0
               FROM range(2048) numbers(i)"""
        )
    released.edit("[topics]", "[compute]\nwarehouse_memory_mb = 128\n[topics]")
    assert "Last fetch" in output_of("status")
    with open_warehouse(path_of(released), memory_mb=128) as db:
        assert not db.awaits_migration
