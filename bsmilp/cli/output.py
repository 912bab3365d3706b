"""What a command found, and its way to the terminal and to `--out`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bsmilp.cli.destination import Destination
from bsmilp.cli.progress import working
from bsmilp.cli.terminal import as_json, show, tell

if TYPE_CHECKING:
    import pandas as pd

    from bsmilp.plans import Plans
    from bsmilp.report.figures.style import Axes

TABLES = (".csv", ".tsv", ".xlsx", ".md", ".tex")
FIGURES = (".png", ".pdf", ".svg")
SUFFIXES = (".json", *TABLES, *FIGURES)
PLAN_SUFFIXES = (*SUFFIXES, ".html", ".geojson")


@dataclass(frozen=True)
class Output:
    """Each part is made only if it is asked for. The keys name the files in a folder."""

    text: Callable[[], str]
    record: Callable[[], Mapping[str, Any]]
    tables: Mapping[str, Callable[[], pd.DataFrame]] = field(default_factory=dict)
    figures: Mapping[str, Callable[[Axes], object]] = field(default_factory=dict)
    plans: Callable[[], Plans] | None = None

    def deliver(self, json: bool, out: Destination | None = None) -> None:
        with self.shown_after(json):
            if out is not None:
                self._save(out)

    @contextmanager
    def shown_after(self, json: bool) -> Iterator[None]:
        """Write files in the block: a closed pipe then loses no file, and a full disk no answer."""
        try:
            yield
        finally:
            show(as_json(self.record()) if json else self.text())

    def _save(self, out: Destination) -> None:
        from bsmilp.base.files import write_files
        from bsmilp.base.folders import ANSWER, write_folder

        makers: dict[str, Callable[[str], bytes]] = {
            "result.json": lambda _: f"{as_json(self.record())}\n".encode()
        }
        makers |= {f"{name}.csv": partial(_table, table) for name, table in self.tables.items()}
        makers |= {f"{name}.png": partial(_figure, draw) for name, draw in self.figures.items()}
        if self.plans and out.suffix in (None, ".html", ".geojson"):
            makers |= _plan_files(self.plans(), apart=out.suffix is None)
        if out.suffix is None:
            files = {out.path / name: make for name, make in makers.items()}
        else:
            kind = ".csv" if out.suffix in TABLES else ".png" if out.suffix in FIGURES else out.suffix
            files = {out.path: next(make for name, make in makers.items() if name.endswith(kind))}
        out.spare_inputs(files)
        with working(f"writing {out.path}"):
            contents = {path: make(path.suffix.lower()) for path, make in files.items()}
            if out.suffix is None:
                by_name = {path.name: content for path, content in contents.items()}
                written = write_folder(out.path, ANSWER, by_name, out.inputs)
            else:
                write_files(contents)
                written = [out.path]
        tell_written(out.path, written)


def tell_written(place: Path, files: Sequence[Path]) -> None:
    names = dict.fromkeys(file.relative_to(place).parts[0] for file in files if file != place)
    tell(f"Wrote {place}: {', '.join(names)}" if names else f"Wrote {place}")


def _plan_files(plans: Plans, apart: bool) -> dict[str, Callable[[str], bytes]]:
    """In a folder, sites and users are files `apart`, since a GIS styles a layer as a whole."""
    from bsmilp.report.plan.geojson import geojson_obstacle

    files: dict[str, Callable[[str], bytes]] = {"plan.html": lambda _: plans.page()}
    if not apart:
        files["plan.geojson"] = lambda _: plans.geojson()
    elif not geojson_obstacle(plans.instance):
        files["sites.geojson"] = lambda _: plans.geojson(users=False)
        files["assignments.geojson"] = lambda _: plans.geojson(sites=False)
    return files


def _table(table: Callable[[], pd.DataFrame], suffix: str) -> bytes:
    from bsmilp.report.tables import table_bytes

    return table_bytes(table(), suffix)


def _figure(draw: Callable[[Axes], object], suffix: str) -> bytes:
    from bsmilp.report.figures.style import figure_bytes, new_figure

    figure = new_figure(7, 5.25)
    draw(figure.subplots())
    return figure_bytes(figure, suffix)
