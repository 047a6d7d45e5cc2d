"""The `striate` command. It only parses and prints; each subcommand is a module of `commands`."""

import importlib
import io
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from striate_protocol.errors import StriateError

_COMMANDS = {
    "Use": ("demo", "spell", "track", "paint", "snake", "silence", "backup", "restore"),
    "Set up": ("doctor", "pair", "timing-test", "preview"),
    "Calibrate and train": ("calibrate", "train", "tailor", "anneal"),
    "Study": ("info", "evaluate", "rehearse", "replay", "report", "search", "export", "bench"),
    "The papers": ("reproduce",),
}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"striate {version('striate')}")
        raise typer.Exit


def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Type, point and paint by looking at a screen. Start with `striate demo`."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_root, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    for panel, names in _COMMANDS.items():
        for name in names:
            module = importlib.import_module(f"striate.cli.commands.{name.replace('-', '_')}")
            app.command(name, rich_help_panel=panel)(module.command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command; what a user can put right ends in one message and exit status 1."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # On Windows a pipe or a file takes the system's code page, which lacks most scripts.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        build_app()(arguments, prog_name="striate")
    except StriateError as error:
        sys.exit(f"striate: {error}")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        sys.exit(f"striate: {place}{error.strerror or error}")
