"""What a table shows, in plain words."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import pandas as pd

from bsmilp.gap.records import Records
from bsmilp.gap.summary import has_rules, summarise
from bsmilp.gap.table import distance_excess
from bsmilp.report.gap.limits import case_words, rules_sentence
from bsmilp.report.gap.sheets import percent
from bsmilp.report.text.escaping import printable
from bsmilp.report.text.notes import NO_OPT_G


class _Phrases(NamedTuple):
    measure: str
    lost: str
    most: str


_UTILITY = _Phrases("utility", "lost {} of the best possible utility", "lost most")
_DISTANCE = _Phrases(
    "distance", "added {} to the least possible mean distance", "added most to the mean distance"
)


def finding(table: pd.DataFrame, sources: Collection[Records]) -> list[str]:
    """The headline, how the user's own methods did, then what a reader needs to weigh that."""
    excess = table["distance_excess"]
    in_distances = bool(excess.notna().any() and excess[table["loss"].notna()].notna().all())
    if in_distances:
        table = table.assign(loss=excess, price_of_fairness=_prices_in_distance(table, sources))
    phrases = _DISTANCE if in_distances else _UTILITY
    references, graded = table[table["is_reference"]], table[~table["is_reference"]]
    graded = graded if len(graded) else references
    summary = summarise(graded)
    ranked = _ranked(graded, summary)
    leaders = _alike(ranked, ranked.index[0])
    rules = rules_sentence(sources)
    wanted = f"{'allowed selection' if rules else 'selection of size k'} that meets the fairness constraint"
    nobody = f"No method gave {'an' if rules else 'a'} {wanted}."
    sentences, told = [_achievement(ranked, leaders, phrases) or nobody], list(leaders)
    attempts = [attempt for records in sources for attempt in records.attempts]
    own = {attempt.method for attempt in attempts} - {a.method for a in attempts if a.algorithm}
    for name in ranked.index:
        if name in own and name not in told:
            alike = [other for other in _alike(ranked, name) if other in own]
            sentences.append(_achievement(ranked, alike, phrases) or f"{_named(alike)} gave no {wanted}.")
            told += alike
    sentences += filter(None, [rules, _proof(references)])
    if (references["optimal"] & (references["size"] == 0)).any():
        where = "" if (references["size"] == 0).all() else " in some cases"
        sentences.append(f"No allowed selection does better than the empty one{where}.")
    if (others := summary.drop(told))["worst_loss"].max() > 0:
        name = str(others["worst_loss"].idxmax())
        loss = percent(others["worst_loss"].max(), bool(others["bounded"][name]))
        sentences.append(f"Of the other methods, {printable(name)} {phrases.most} while feasible: {loss}.")
    if not in_distances and (longest := summary["worst_distance_excess"]).max() > 0:
        name, share = str(longest.idxmax()), percent(longest.max(), bool(summary["bounded"].any()))
        sentences.append(f"Under k-median, {printable(name)} {_DISTANCE.most} while feasible: {share}.")
    if broke := _counted(summary, "infeasible"):
        sentences.append(f"The fairness constraint was broken by {broke}.")
    if resized := _counted(summary, "wrong_size"):
        or_fewer = " or fewer" * bool(not rules or (graded["mark"] == "undersize").any())
        sentences.append(f"More{or_fewer} than k items were chosen by {resized}.")
    if has_rules(table) and (breached := _counted(summary, "disallowed")):
        kinds = {"the budget": table["budget"].notna().any(), "a quota": (table["quotas"] != "").any()}
        broken = " or ".join(kind for kind, given in kinds.items() if given)
        sentences.append(f"{broken.capitalize()} was broken by {breached}.")
    if failed := _counted(summary, "failed"):
        sentences.append(f"No valid selection came from {failed}.")
    sentences += _fairness(references, phrases)
    if table["sample_f"].notna().any():
        sentences.append("Optima, losses and feasibility hold on the sample; f and g are fresh simulations.")
    if any(records.interrupted for records in sources):
        sentences.append("The run was interrupted, so this is the report so far.")
    return sentences


def _ranked(rows: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """The best method is ruled out least often, and then loses least."""
    losses = rows["loss"].clip(lower=0).where(rows["mark"].isin(["", "undecided"])).groupby(rows["method"])
    ranked = summary[["rows", "feasible", "undecided", "optimal", "bounded"]].assign(
        ruled_out=1 - (summary["feasible"] + summary["undecided"]) / summary["rows"],
        mean=losses.mean().fillna(0).round(12),
        worst=losses.max().fillna(0).round(12),
    )
    return ranked.sort_values(["ruled_out", "mean", "undecided"], kind="stable")


def _alike(ranked: pd.DataFrame, name: str) -> list[str]:
    return [str(other) for other in ranked.index[(ranked == ranked.loc[name]).all(axis=1)]]


def _achievement(ranked: pd.DataFrame, alike: list[str], phrases: _Phrases) -> str | None:
    """What these methods did. None if they were ruled out in every case."""
    who, best = _named(alike), ranked.loc[alike].iloc[0]
    rows, feasible, undecided = (int(best[name]) for name in ("rows", "feasible", "undecided"))
    if not (counted := feasible + undecided):
        return None
    every = {1: "", 2: " in both cases"}.get(rows, f" in all {rows:,} cases")
    cases = every if counted == rows else f" in {counted:,} of {rows:,} cases"
    if best["optimal"] == counted:
        return f"{who} found a best possible selection{cases}."
    bounded = bool(best["bounded"] or undecided or counted > 1)
    lost = phrases.lost.format(percent(best["worst"], bounded).replace("≤", "at most"))
    if undecided:
        some = f" in {undecided:,} of them" * (feasible > 0)
        return f"{who} {lost}{cases}, with fairness not proven{some}."
    there = " there" * (counted < rows)
    return f"{who} met the fairness constraint{cases} and {lost}{there}."


def _counted(summary: pd.DataFrame, column: str) -> str:
    """The methods that have such rows, and how many."""
    counts = zip(summary.index, summary[column], summary["rows"], strict=True)
    return _listed([printable(name) + f" ({n:,} of {rows:,})" * (rows > 1) for name, n, rows in counts if n])


def _proof(references: pd.DataFrame) -> str:
    cases, proven = len(references), int((references["reference_lo"] == references["reference_hi"]).sum())
    if proven == cases:
        every = "The optimum" if cases == 1 else "Every optimum"
        if (references["reference_status"] == "optimal").all():
            return f"{every} is proven."
        return f"{every} is settled, so losses are exact, though OPT_g itself is not proven."
    if not proven:
        return "The search for the optimum was stopped, so each loss is an upper bound (≤)."
    return f"The optimum is proven in {proven} of {cases} cases; in the rest, a loss is an upper bound (≤)."


def _prices_in_distance(table: pd.DataFrame, sources: Collection[Records]) -> list[float]:
    """A study's table has its instances in the order of their records."""
    places: list[int] = (
        pd.factorize(table["instance"])[0].tolist() if "instance" in table else [0] * len(table)
    )
    scales = [records.subject.scale for records in sources]
    rows = zip(places, table["reference_lo"], table["opt_f_lo"], table["price_of_fairness"], strict=True)
    return [distance_excess(f, opt_f, scales[at]) if price > 0 else price for at, f, opt_f, price in rows]


def _fairness(references: pd.DataFrame, phrases: _Phrases) -> list[str]:
    """A floor of 0 has no price, which says nothing of what fairness would cost."""
    idle, sentences = references["opt_g_hi"] == 0, list[str]()
    if idle.all():
        return [f"{NO_OPT_G}."]
    if idle.any():
        sentences.append(f"In {idle.sum():,} of {len(idle):,} cases {NO_OPT_G}.")
    if (asked := references[~idle & (references["tau"] > 0)])["price_of_fairness"].notna().any():
        sentences.append(_price(asked, phrases, " in the others" * bool(idle.any())))
    return sentences


def _price(references: pd.DataFrame, phrases: _Phrases, where: str) -> str:
    prices = references["price_of_fairness"]
    where += "" if prices.notna().all() else " where its price is known"
    if prices.max() <= 1e-12:
        return f"Fairness costs no {phrases.measure}{where}."
    row = references.loc[prices == prices.max()].iloc[0]
    cost = f"{percent(prices.max())} of the mean {phrases.measure}"
    if len(references) == 1:
        return f"Fairness itself costs {cost}{where}."
    instance = f"{printable(row['instance'])}, " if "instance" in row else ""
    return f"Fairness itself costs up to {cost}{where} ({instance}{case_words(row)})."


def _named(methods: list[str]) -> str:
    return _listed([printable(name) for name in methods])


def _listed(names: list[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
