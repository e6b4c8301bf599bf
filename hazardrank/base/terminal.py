"""What a run prints. Results go to standard output; waits and progress go to standard error."""

import math
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Sequence

import click


def announce(message: str) -> None:
    _clear_progress()
    click.echo(plain(message), err=True)


def show_progress(stage: str, share: float, seconds_left: float | None = None) -> None:
    line = f"{stage:<11}{share:4.0%}"
    if seconds_left and seconds_left < 90:
        line += f", about {5 * math.ceil(seconds_left / 5)} s left"
    elif seconds_left:
        line += f", about {seconds_left / 60:,.0f} min left"
    if sys.stderr.isatty():
        show_passing(line)
    else:
        click.echo(line, err=True)


def show_passing(message: str) -> None:
    """Show a line that the next output overwrites. Show nothing if this is not a terminal."""
    if sys.stderr.isatty():
        _clear_progress()
        click.echo(message, err=True, nl=False)


def show_outcome(stage: str, summary: str, seconds: float | None) -> None:
    """`seconds` is None for a stage that was skipped because it is current."""
    _clear_progress()
    took = "current" if seconds is None else f"{seconds:5.1f} s"
    click.echo(f"{stage:<11}{took:<9}{plain(summary)}")


def show_bullets(heading: str, sentences: Sequence[str]) -> None:
    _clear_progress()
    if sentences and heading:
        click.echo(f"\n{heading}")
    width = min(shutil.get_terminal_size((100, 24)).columns, 100)
    wrapper = textwrap.TextWrapper(width, "  - ", "    ", break_on_hyphens=False)
    for sentence in sentences:
        click.echo(wrapper.fill(plain(sentence)))


def plain(text: str) -> str:
    """Replace the control characters in users' text, because a terminal would act on them."""
    return "".join(c if c == "\n" or unicodedata.category(c) != "Cc" else " " for c in text)


def _clear_progress() -> None:
    if sys.stderr.isatty():
        click.echo("\r\x1b[K", err=True, nl=False)
