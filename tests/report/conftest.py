import pytest

from tests.browser import chromium
from tests.helpers import given
from tests.report.made_up import (
    AWKWARD_NAMES,
    AWKWARD_POST,
    AWKWARD_WINDOW,
    SECRET,
    made_up,
    written,
)


@pytest.fixture(scope="session")
def awkward_warehouse():
    """Every piece of text that a user supplies looks like code of some kind."""
    db = made_up(names=AWKWARD_NAMES, text=AWKWARD_POST, windows=[AWKWARD_WINDOW])
    markup = AWKWARD_NAMES[0]
    db.connection.execute("UPDATE raw_accounts SET party = ? WHERE party = 'Moor'", [markup])
    db.connection.execute("UPDATE core_topics SET words = list_append(words, ?)", [markup])
    db.connection.execute("UPDATE out_regressions SET term = ? WHERE term = 'pagerank'", [markup])
    tiny = [SECRET, "2024-01-01/0"]
    db.connection.execute("UPDATE core_topics SET posts = 1, words = [?] WHERE topic = ?", tiny)
    reason = f"'{SECRET} -1' is not a date"
    given(db, "raw_rejects", "file line reason raw", ("posts.csv", 7, reason, f"={SECRET},,"))
    warnings = [("collect", f"See line 7 ({reason})."), ("classify", markup)]
    given(db, "meta_warnings", "stage message", *warnings)
    given(db, "core_outside_handles", "handle posts accounts", ("-someone", 3, 2))
    return db


@pytest.fixture(scope="session")
def awkward(awkward_warehouse, tmp_path_factory):
    """The folder of results."""
    about = {"name": AWKWARD_NAMES[1]}
    return written(awkward_warehouse, tmp_path_factory.mktemp("awkward"), study=about)


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def visit(browser):
    """Open a folder's report. The test fails on any console message or request for another file."""
    trouble, contexts = [], []

    def open_page(results, width=1200, **options):
        address = (results / "report.html").as_uri()
        contexts.append(browser.new_context(viewport={"width": width, "height": 900}, **options))
        page = contexts[-1].new_page()
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.on("request", lambda r: r.url.startswith((address, "data:")) or trouble.append(r.url))
        page.goto(address)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert trouble == []
