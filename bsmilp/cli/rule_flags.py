"""The flags that say which selections are allowed, beside each command's own `-k`."""

import inspect
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from bsmilp.base.lists import item_labels
from bsmilp.cli.flags import items_flag
from instances.errors import InputError
from instances.sources.source import Source

if TYPE_CHECKING:
    from bsmilp.base.quotas import Quota
    from instances.instance import Instance

_QUOTA = "So many of each category, as 1..2, or of one, as school=..3, north=2.. or north=2. Repeatable."


@dataclass(frozen=True)
class RuleFlags:
    """Read and checked as far as that needs no instance, so that a slip does not wait for a large file."""

    required: list[str] | None
    forbidden: list[str] | None
    budget: float | None
    quotas: tuple["Quota", ...]
    files: tuple[Path, ...]

    def check_limit(self, k: object, source: Source) -> None:
        """A file of sets may state a budget, which the library's error then names."""
        if k is None and self.budget is None and not self.quotas and source.sets is None:
            raise InputError("say what limits the selection: -k, --budget, --quota or --quotas")

    def inputs(self, source: Source) -> list[Path]:
        """The files that `--out` must spare."""
        return [*source.files(), *self.files]

    def keywords(self, instance: "Instance") -> dict[str, Any]:
        """For `Rules`, and for every public call."""
        return {
            "required": item_labels(instance, self.required),
            "forbidden": item_labels(instance, self.forbidden),
            "budget": self.budget,
            "quotas": self.quotas,
        }


def _rule_flags(
    budget: Annotated[
        str | None,
        Option("--budget", metavar="B", help="The most that the items may cost, as 1200 or '€ 1.200,50'."),
    ] = None,
    quota: Annotated[list[str] | None, Option("--quota", metavar="[NAME=]A..B", help=_QUOTA)] = None,
    quotas: Annotated[
        list[str] | None, Option("--quotas", metavar="FILE", help="A table of category, at least, at most.")
    ] = None,
    required: Annotated[
        list[str] | None,
        items_flag("--required", "Items that must be chosen. They count in k, the budget and the quotas."),
    ] = None,
    forbidden: Annotated[
        list[str] | None, items_flag("--forbidden", "Items that must not be chosen.")
    ] = None,
) -> RuleFlags:
    from bsmilp.base.quotas import parsed_quota

    files = tuple(Path(os.path.expanduser(name)) for name in quotas or ())
    listed = *map(parsed_quota, quota or ()), *(own for file in files for own in _read_quotas(file))
    return RuleFlags(required, forbidden, None if budget is None else _amount(budget), listed, files)


def with_rules(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's parameter `rules` by the flags that make a `RuleFlags`."""
    added = inspect.signature(_rule_flags).parameters

    def run(source: Source, **values: Any) -> None:
        rules = _rule_flags(**{name: values.pop(name) for name in added})
        command(source, rules=rules, **values)

    parameters = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for own in inspect.signature(command).parameters.values()
        for parameter in (added.values() if own.name == "rules" else [own])
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return run


def _amount(text: str) -> float:
    from instances.readers.money import parse_money

    try:
        amount = parse_money(text)
    except InputError as error:
        raise InputError(f"--budget {error}") from None
    if amount < 0:
        raise InputError(f"--budget must be 0 or more, not {text!r}")
    return amount


def _read_quotas(file: Path) -> list["Quota"]:
    from bsmilp.base.quotas import Quota
    from instances.readers.quota_table import read_quotas

    if not os.path.lexists(file) and (file.name.isdecimal() or any(s in file.name for s in ("=", ".."))):
        raise InputError(f"--quotas takes a file, and there is no {str(file)!r}; did you mean --quota?")
    # A row of blanks limits nothing, but its category must still be known.
    return [
        Quota(category, at_least=0 if least is most is None else least, at_most=most)
        for category, least, most in read_quotas(file)
    ]
