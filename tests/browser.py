"""A real browser for tests."""

import os
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path

import matplotlib as mpl
import pytest
from playwright.sync_api import sync_playwright

# Left alone, Chromium calls home as it starts.
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextmanager
def chromium():
    path = shutil.which("chromium") or pytest.skip("chromium is not on PATH")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=_QUIET) as browser,
    ):
        yield browser


def with_one_font(browser, name, folder):
    """Another Chromium, on a machine whose only font is this one of matplotlib's."""
    if sys.platform != "linux":
        pytest.skip("Chromium takes its fonts from fontconfig only on Linux")
    folder.mkdir()
    shutil.copy(Path(mpl.get_data_path(), "fonts", "ttf", name), folder)
    settings = folder / "fonts.conf"
    settings.write_text(
        f"<fontconfig><dir>{folder}</dir><cachedir>{folder}</cachedir></fontconfig>"
    )
    return browser.browser_type.launch(
        executable_path=shutil.which("chromium"),
        args=_QUIET,
        env=os.environ | {"FONTCONFIG_FILE": str(settings)},
    )
