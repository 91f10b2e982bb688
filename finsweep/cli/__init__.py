"""The `finsweep` command. Each subcommand is the function `command` of the module with its name."""

import codecs
import io
import signal
import sys
import unicodedata
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from ..errors import InputError, RunError

COMMANDS = {
    "Simulate": ("init", "check", "run", "status", "report", "clean", "schema"),
    "Answer at once": ("estimate", "fin", "predict"),
    "Decide": ("optimize", "export"),
}


class _Stopped(BaseException):
    """A signal's number. Typer would turn a KeyboardInterrupt into a silent exit."""


def _print_version(wanted: bool) -> None:
    if wanted:
        from .. import __version__

        print(f"finsweep {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Choose a heat sink's fins: conjugate CFD sweeps with the evidence beside every number.

    Start with `finsweep init demo`, then `finsweep run demo.yaml`.
    """


def build_app(first_argument: str = "") -> typer.Typer:
    """If the first argument names a command, only that one is imported, which keeps start-up short."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    panels = {name: panel for panel, names in COMMANDS.items() for name in names}
    if first_argument == "--version":
        return app
    for name in [first_argument] if first_argument in panels else panels:
        app.command(name, rich_help_panel=panels[name])(import_module(f"{__name__}.{name}").command)
    return app


def _stop(number: int, _: object) -> NoReturn:
    raise _Stopped(number)


def _fail(message: str, status: int) -> NoReturn:
    try:
        print(message, file=sys.stderr)
    finally:
        sys.exit(status)


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    """What a terminal gets for characters that it can't show: `m2` for `m²`, or an escape."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    plain = {"°": "", "µ": "u", "±": "+/-", "−": "-", "–": "-", "—": "-", "×": "x", "Δ": "d", "…": "..."}
    parts = (
        plain.get(
            char, unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode() or ascii(char)[1:-1]
        )
        for char in error.object[error.start : error.end]
    )
    return "".join(parts), error.end


def main(arguments: Sequence[str] | None = None) -> None:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    codecs.register_error("finsweep.ascii", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.encoding.lower().startswith("utf"):
            stream.reconfigure(errors="finsweep.ascii")
    signals = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
        signals.append(signal.SIGHUP)
    before = {number: signal.signal(number, _stop) for number in signals}
    try:
        build_app(*arguments[:1])(arguments, prog_name="finsweep")
    except InputError as error:
        _fail(f"Error: {error}", 2)
    except RunError as error:
        _fail(f"Error: {error}", 1)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        _fail(f"Error: {where}{error.strerror or error}.", 2)
    except _Stopped as stopped:
        _fail("Stopped. What has finished is kept, and the same command carries on.", 128 + stopped.args[0])
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
