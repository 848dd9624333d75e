"""The command line."""

import argparse
import json
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from .._base import __version__
from .._base.strict_json import to_json
from . import experiment, reproduce, run, runtime
from .report import say


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="fastga-rs",
        description="Solve instance files and study runtimes, by heavy-tailed mutation.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for name, purpose, example, configure in (
        ("run", "optimise a benchmark function", "jump --n 30 --m 4 --seed 1", run.configure_run),
        ("solve", "solve an instance file", "max-cut G1.rud --max-seconds 2", run.configure_solve),
        (
            "runtime",
            "compare the exact expected runtimes of mutations",
            "jump --n 150 --m 8",
            runtime.configure,
        ),
        (
            "reproduce",
            "reproduce the figures and check the claims of the paper",
            "--out figures",
            reproduce.configure,
        ),
        (
            "experiment",
            "run a grid of problems and algorithms",
            "grid.toml --out results",
            experiment.configure,
        ),
    ):
        command = commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose.capitalize()}.",
            epilog=f"example: fastga-rs {name} {example}",
        )
        configure(command)
        command.add_argument("--json", action="store_true", help="print one JSON object")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0, or 2 for bad input, or 130 after Ctrl-C."""
    # β and λ must not fail on a console that cannot show them.
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say("warning", message)
            options = _parser().parse_args(arguments)
            report = options.command(options)
        print(json.dumps(to_json(report.data)) if options.json else report.text, flush=True)
        # After the report, so that a file that cannot be written does not lose the result.
        for save in report.saves:
            save()
    except KeyboardInterrupt:
        say("stopped", "interrupted")
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        return 2
    except (ValueError, TypeError, ImportError, OverflowError) as error:
        say("error", error)
        return 2
    return 130 if report.data.get("stop_reason") == "interrupted" else 0
