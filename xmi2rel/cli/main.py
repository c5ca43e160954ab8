"""The commands, and the one place where a result or an error becomes an exit status."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

import xmi2rel
from xmi2rel.api.boundary import NOTIFY, ON_COMMAND_LINE
from xmi2rel.cli import analyze, check, condition, diff, export, init, inspect, learn, monitor
from xmi2rel.cli.output import print_diagnostics
from xmi2rel.cli.wildcards import expanded
from xmi2rel.model.diagnostics import InputError

FAILED = 1
BAD_INPUT = 2
OUR_BUG = 3

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command("init", short_help="Start here: write settings and a data sheet to fill in.")(init.run)
app.command("analyze", short_help="Compute reliability and what to buy, and write a report.")(analyze.run)
app.command("inspect", short_help="Show what was read from a model.")(inspect.run)
app.command("check", cls=check.Command, short_help="Fail on a bad value or a missed target, in a hook or CI.")(
    check.run
)
app.command("diff", short_help="Show what a change did to reliability.")(diff.run)
app.command("export", short_help="Write a fault tree, an FMEA or a network for another tool.")(export.run)
app.command("monitor", short_help="Follow a log from the real system.")(monitor.run)
app.command("learn")(learn.run)
app.add_typer(condition.app, name="condition")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"xmi2rel {xmi2rel.__version__}")
        raise typer.Exit


def _exit_with_status(result: object, version: bool) -> None:
    """`check` and `diff` return their results, which may fail a hook or a CI job."""
    if not getattr(result, "passed", True):
        sys.exit(FAILED if getattr(result, "all_checked", True) else BAD_INPUT)


@app.callback(result_callback=_exit_with_status)
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Exact reliability analysis and trade studies straight from SysML and Capella models."""


def _collect_less() -> None:
    """A hook's time goes mostly to imports. Searching those for garbage, and again at exit, frees nothing."""
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)


def _from_shell() -> list[str]:
    """Left to find the arguments itself, typer on Windows takes `~$plant.xlsx` for a home folder and a variable."""
    return expanded(sys.argv[1:]) if os.name == "nt" else sys.argv[1:]


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        _collect_less()
    before = ON_COMMAND_LINE.set(True)
    listener = NOTIFY.set(lambda found: print_diagnostics([found]))
    try:
        app(_from_shell() if arguments is None else arguments, prog_name="xmi2rel")
    except InputError as error:
        print_diagnostics(error.diagnostics, most_of_a_code=50)
        sys.exit(BAD_INPUT)
    except MemoryError:
        print("xmi2rel: XR104 out of memory. Analyse a part of the model with --system.", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except Exception as error:
        if os.environ.get("XMI2REL_TRACEBACK"):
            raise
        advice = "Please report it, with the output of the same command under XMI2REL_TRACEBACK=1."
        print(f"xmi2rel: this is a bug in xmi2rel, not in your model: {error!a}. {advice}", file=sys.stderr)
        sys.exit(OUR_BUG)
    finally:
        NOTIFY.reset(listener)
        ON_COMMAND_LINE.reset(before)
