"""The commands, and how each way of ending becomes an exit code."""

import atexit
import gc
import sys
from collections.abc import Collection, Sequence
from importlib import import_module
from typing import Annotated

import typer

from bsmilp.base.version import __version__
from bsmilp.cli.terminal import accept_any_text, plain_warnings, show, tell
from bsmilp.errors import SolverError
from instances.errors import InputError

BAD_INPUT = 2

COMMANDS = {
    "solve": (
        "solve",
        "Choose k items, or within a budget and quotas, and say how well they serve each group.",
    ),
    "fewest": (
        "fewest",
        "Choose the fewest or cheapest items that meet targets. With none, all get what they can.",
    ),
    "frontier": ("frontier", "List every best trade-off between utility and fairness."),
    "lottery": ("lottery", "Find the draw among selections that is best for the worst-off group."),
    "gap": ("gap", "Say how far each method is from the proven optimum."),
    "evaluate": ("evaluate", "Set your own selection beside the best possible ones."),
    "export": ("export", "Write the paper's integer program, or print it as algebra."),
    "info": ("info", "Show how a source was understood."),
    "study": ("studies", "Grade methods on many instances. A rerun does only what is missing or changed."),
    "paper": ("studies", "Redo the paper's experiments, with optima and bounds."),
}
"""Each command's file in `commands/`, and what it does."""


def make_app(in_full: Collection[str]) -> typer.Typer:
    """The other commands are only listed, since building their flags would double the time of `--help`."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,  # rich's tables cut long flags short at 80 columns
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_options)
    for name, (file, summary) in COMMANDS.items():
        if name in in_full:
            from bsmilp.cli.source_flags import PanelledCommand

            command = getattr(import_module(f"bsmilp.cli.commands.{file}"), name)
            app.command(name, cls=PanelledCommand, help=summary)(command)
        else:
            app.command(name, help=summary)(lambda: None)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        show(f"bsmilp {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """How far a selection is from the best possible one, provably.

    Choose items so that everyone is served well on average (f), and the worst-off group fairly (g).

    Try: bsmilp solve --example karate -k 2
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit."""
    if arguments is None:  # the process is ours
        # Searching the libraries' objects for garbage, as they load and at exit, is a third of a short run.
        # So the first search waits until about all have loaded.
        gc.set_threshold(1_000_000)
        gc.callbacks.append(lambda *_: gc.set_threshold(20_000))
        atexit.register(gc.freeze)
    accept_any_text()
    try:
        with plain_warnings():
            words = sys.argv[1:] if arguments is None else arguments
            make_app(in_full=words)(arguments, prog_name="bsmilp")
    except (InputError, OSError) as error:
        tell(f"error: {error}")
        sys.exit(BAD_INPUT)
    except SolverError as error:
        tell(f"error: {' '.join(str(error).split())}")  # it may quote the solver's log
        sys.exit(1)
    except MemoryError:
        tell("error: out of memory")
        sys.exit(1)
