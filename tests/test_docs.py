"""The manual covers every command, flag, study key and table, and its links lead somewhere."""

import re
from pathlib import Path

import click
import pytest

from hazardrank import __version__
from hazardrank.cli.main import main
from hazardrank.study.loading import known_keys
from hazardrank.warehouse import queries

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text() for page in PAGES)
CONTEXT = click.Context(main)


@pytest.mark.parametrize("name", main.list_commands(CONTEXT))
def test_a_command_is_documented_with_all_its_flags_on_one_page(name):
    options = main.get_command(CONTEXT, name).params
    flags = {flag for option in options for flag in option.opts if flag.startswith("--")}
    pages = [text for page in PAGES if f"hazardrank {name}" in (text := page.read_text())]
    assert any(flags <= set(re.findall(r"--[a-z-]+", text)) for text in pages)


def test_every_study_key_is_documented():
    spelled = {key: rf"`\[?(\w+\.)?{key[-1]}\]?`" for key in known_keys()}
    assert [key for key, pattern in spelled.items() if not re.search(pattern, MANUAL)] == []


def test_every_table_of_the_warehouse_says_what_a_row_is(warehouse):
    tables = {name for (name,) in warehouse.connection.execute("SHOW TABLES").fetchall()}
    scripts = "\n".join(script for version in queries.migrations() for script in version)
    assert set(re.findall(r"-- One row.*\n(?:--.*\n)*CREATE TABLE (\w+)", scripts)) == tables


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text()
