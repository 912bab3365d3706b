"""The SOURCE flags, made from the fields of `Source` for each command that reads an instance."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import Field, fields
from functools import cache
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import typer
from typer.core import TyperCommand

from instances.errors import InputError, warn
from instances.sources.rules import FILE_ROLES
from instances.sources.source import Source
from instances.sources.values import dashed

_PANEL = "Source (start from --example, --graph, --users, --distances, --benefits, --sets or FILE.toml)"
_FILE = typer.Argument(
    metavar="FILE.toml",
    help="An instance's TOML file, with the Source flags as keys. Flags overrule it.",
    show_default=False,
)


class PanelledCommand(TyperCommand):
    """Lists the SOURCE flags apart from a command's own."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        panels: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = "Options" if parameter.param_type_name == "option" else "Arguments"
                panels.setdefault(getattr(parameter, "rich_help_panel", None) or usual, []).append(record)
        for title, records in panels.items():
            with formatter.section(title):
                formatter.write_dl(records)


def with_source(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's first parameter, a `Source`, by the flags that describe one."""

    def run(source_file: Path | None, **values: Any) -> None:
        flags = {flag: _last(flag.name, values.pop(flag.name)) for flag in fields(Source)}
        keys = {flag.name: value for flag, value in flags.items() if value is not flag.default}
        command(_source(source_file, keys), **values)

    own = list(inspect.signature(command, eval_str=True).parameters.values())[1:]
    parameters = [
        _parameter("source_file", Annotated[Path | None, _FILE], None),
        *(parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in own),
        *_source_parameters(),
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _last(name: str, given: Any) -> Any:
    """A flag that takes a value is collected each time that it is given, so that none is lost in silence."""
    if not isinstance(given, list | tuple):
        return given
    if len(set(given)) > 1:
        advice = (
            "; join the files into one" if name in FILE_ROLES else "; a list goes in one flag, with commas"
        )
        advice = advice if isinstance(given[-1], str) else ""
        advice += ", and mark present sites with --required-column" * (name == "sites")
        warn(f"{dashed(name)} is given {len(given)} times, and only the last counts, {given[-1]!r}{advice}")
    return given[-1] if given else None


def _source(file: Path | None, keys: dict[str, Any]) -> Source:
    if file is None:
        return Source(**keys)
    if file.suffix.lower() != ".toml":
        raise InputError(
            f"{str(file)!r} is not an instance's .toml file. A data file follows a flag that says what it "
            "holds, such as --graph or --users, and a list has commas and no spaces"
        )
    return Source.from_toml(file, **keys)


@cache
def _source_parameters() -> list[inspect.Parameter]:
    collected: dict[object, object] = {
        str | None: list[str] | None,
        float | None: list[float] | None,
        int | None: list[int] | None,
    }
    types = {name: collected.get(kind, kind) for name, kind in get_type_hints(Source).items()}
    return [
        _parameter(flag.name, Annotated[types[flag.name], _option(flag, types[flag.name])], flag.default)
        for flag in fields(Source)
    ]


def _option(flag: Field[Any], kind: object) -> Any:
    name = dashed(flag.name)
    return typer.Option(
        f"{name}/--no-{name[2:]}" if kind == bool | None else name,
        help=flag.metadata["help"],
        metavar=flag.metadata["metavar"],
        show_default=False,
        rich_help_panel=_PANEL,
    )


def _parameter(name: str, annotation: Any, default: object) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
