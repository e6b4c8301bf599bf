"""The `hazardrank` command."""

import atexit
import gc
import importlib
import io
import pkgutil
import sys
from typing import Any

import click

from hazardrank.base import terminal
from hazardrank.base.errors import HazardrankError, plain_write_errors
from hazardrank.base.version import __version__
from hazardrank.cli import commands


class _Commands(click.Group):
    """Each module in `commands` defines the command with the same name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name for module in pkgutil.iter_modules(commands.__path__)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return importlib.import_module(f"{commands.__name__}.{cmd_name}").command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with plain_write_errors():
                return super().invoke(ctx)
        except HazardrankError as error:
            terminal.show_passing("")
            raise click.ClickException(terminal.plain(str(error))) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def main() -> None:
    """Find who drives the conversation in a community, and how far to trust the answer."""
    # The libraries create many long-lived objects. With Python's default settings, the garbage
    # collector would spend seconds scanning them, during the run and again at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # Not every code page has a Ξ.
