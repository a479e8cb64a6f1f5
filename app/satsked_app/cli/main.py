"""The `satsked` command: it finds the subcommand and turns errors into messages and exit statuses."""

import atexit
import contextlib
import gc
import importlib
import os
import sys

import typer

from satsked.support.errors import InputError, collect_warnings
from satsked.support.garbage import collect_seldom
from satsked.support.progress import Cancelled
from satsked.version import __version__
from satsked_app.cli.terminal import tell

# Each is a module here that has `command`: a function, or a Typer with subcommands of its own.
COMMANDS = (
    "gui",
    "init",
    "schedule",
    "programme",
    "check",
    "passes",
    "visibility",
    "study",
    "simulate",
    "tie",
    "catalogs",
    "od",
)
BAD_INPUT, INTERRUPTED = 2, 130


def _options(version: bool = typer.Option(False, "--version", help="Show the version and stop.")) -> None:
    """Schedule VLBI observations of satellites and quasars. Without a command, the window opens."""
    if version:
        print(f"satsked {__version__}")
        raise typer.Exit


def _application(first_word: str) -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True)(_options)
    for name in [first_word] if first_word in COMMANDS else COMMANDS:
        command = importlib.import_module(f"satsked_app.cli.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit status."""
    arguments = arguments or ["gui"]
    status, failure = 0, ""
    with collect_warnings() as warnings:
        try:
            _application(arguments[0])(arguments, prog_name="satsked")
        except SystemExit as stop:
            status = int(stop.code or 0)
        except InputError as error:
            status, failure = BAD_INPUT, f"error: {error}"
        except OSError as error:
            status, failure = BAD_INPUT, f"error: {error.filename or 'a file'}: {error.strerror or error}."
        except (KeyboardInterrupt, Cancelled):
            status, failure = INTERRUPTED, "Stopped."
    for warning in warnings:
        tell(f"warning: {warning}")
    if failure:
        tell(failure)
    return status


def _leave(status: list[int]) -> None:
    """Taking a thousand modules and the compiler apart would be a tenth of a short command's time."""
    if status and "PySide6" not in sys.modules:
        with contextlib.suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status[0])


def main() -> None:
    # Work is spread over processes, and one thread each keeps results the same on any number of cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # or it reads the metadata of every installed package
    collect_seldom()
    status: list[int] = []
    atexit.register(_leave, status)  # registered first, so it runs after all others
    status.append(run(sys.argv[1:]))
    gc.freeze()  # spares a last search for garbage
    sys.exit(status[0])
