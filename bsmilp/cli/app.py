"""The commands, and how each way of ending becomes an exit code."""

import atexit
import gc
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from bsmilp.base.version import __version__
from bsmilp.cli.commands.evaluate import evaluate
from bsmilp.cli.commands.export import export
from bsmilp.cli.commands.fewest import fewest
from bsmilp.cli.commands.frontier import frontier
from bsmilp.cli.commands.gap import gap
from bsmilp.cli.commands.info import info
from bsmilp.cli.commands.solve import solve
from bsmilp.cli.commands.studies import paper, study
from bsmilp.cli.source_flags import PanelledCommand
from bsmilp.cli.terminal import accept_any_text, plain_warnings, show, tell
from bsmilp.errors import SolverError
from instances.errors import InputError

BAD_INPUT = 2

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,  # rich's tables cut long flags short at 80 columns
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (solve, fewest, frontier, gap, evaluate, export, info, study, paper):
    app.command(cls=PanelledCommand)(command)


def _show_version(asked: bool) -> None:
    if asked:
        show(f"bsmilp {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """How far a selection is from the best possible one, provably.

    Choose k items so that everyone is served well on average (f), and the worst-off group fairly (g).

    Try: bsmilp solve --example karate -k 2
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit."""
    if arguments is None:  # the process is ours
        # Searching the libraries' objects for garbage, as they load and at exit, is a third of a short run.
        gc.set_threshold(20_000)
        atexit.register(gc.freeze)
    accept_any_text()
    try:
        with plain_warnings():
            app(arguments, prog_name="bsmilp")
    except (InputError, OSError) as error:
        tell(f"error: {error}")
        sys.exit(BAD_INPUT)
    except SolverError as error:
        tell(f"error: {' '.join(str(error).split())}")  # it may quote the solver's log
        sys.exit(1)
    except MemoryError:
        tell("error: out of memory")
        sys.exit(1)
