"""`bsmilp info`."""

from typing import Annotated

from bsmilp.cli import flags
from bsmilp.cli.destination import Destination
from bsmilp.cli.output import Output
from bsmilp.cli.progress import working
from bsmilp.cli.source_flags import with_source
from instances.sources.loading import read
from instances.sources.source import Source


@with_source
def info(
    source: Source,
    json: flags.Json = False,
    out: Annotated[str | None, flags.out_flag("A .json file, or a folder for one.")] = None,
) -> None:
    from bsmilp.report.text.overview import Overview

    destination = None if out is None else Destination.checked(out, (".json",), source.files())
    with working("reading"):
        overview = Overview(read(source))
        record = overview.to_dict()
    Output(lambda: str(overview), lambda: record).deliver(json, destination)
