"""What a table shows, in plain words."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from bsmilp.gap.summary import has_rules
from bsmilp.report.gap.grounds import price_sentences, proof_sentences
from bsmilp.report.gap.limits import floor_sign, floor_words, level_words, listed, rules_sentence
from bsmilp.report.gap.noise import beyond_noise
from bsmilp.report.gap.sheets import percent
from bsmilp.report.gap.view import View
from bsmilp.report.text.escaping import printable

_LOST = {
    ("f", False): "lost {} of the best possible utility",
    ("g", False): "lost {} of the worst-off group's best possible utility",
    ("f", True): "added {} to the least possible mean distance",
    ("g", True): "added {} to the worst group's least possible mean distance",
}
_ADDED_MOST = {"f": "added most to the mean distance", "g": "added most to the worst group's mean distance"}
_MOST_PLACES_TOLD = 4


def finding(view: View) -> list[str]:
    """The headline, how the user's own methods did, then what a reader needs to weigh that."""
    ranked, rules = _ranked(view), rules_sentence(view.sources)
    leaders = _alike(ranked, ranked.index[0])
    wanted = "allowed selection" if rules else "selection of size k"
    wanted += f" that meets {_constraint(view)}" if view.floor else ""
    nobody = f"No method gave {'an' if rules else 'a'} {wanted}."
    sentences, told = [_achievement(view, ranked, leaders) or nobody], list(leaders)
    attempts = [attempt for records in view.sources for attempt in records.attempts]
    own = {attempt.method for attempt in attempts} - {a.method for a in attempts if a.algorithm}
    for name in ranked.index:
        if name in own and name not in told:
            alike = [other for other in _alike(ranked, name) if other in own]
            sentences.append(_achievement(view, ranked, alike) or f"{_named(alike)} gave no {wanted}.")
            told += alike
    if (unreached := view.references["reference_status"] == "infeasible").all():
        sentences = [f"No {'allowed ' * bool(rules)}selection at all meets {_constraint(view)}."]
    elif unreached.any():
        where = _places(view, view.references[unreached])
        sentences.append(f"No {'allowed ' * bool(rules)}selection at all meets {_constraint(view)}{where}.")
    sentences += _noise(view, ranked, [leaders[0], *told[len(leaders) :]], leaders)
    sentences += [*filter(None, [rules]), *proof_sentences(view), *_worst(view, ranked, told)]
    sentences += [*_faults(view, bool(rules)), *price_sentences(view)]
    if view.sampled:
        held = "Optima, losses and feasibility" if view.floor else "Optima and losses"
        sentences.append(f"{held} hold on the sample; f and g are fresh simulations.")
    if any(records.interrupted for records in view.sources):
        sentences.append("The run was interrupted, so this is the report so far.")
    return sentences


def _constraint(view: View) -> str:
    if view.floor == "tau":
        return "the fairness constraint"
    noun = "floor" if view.floor == "min_g" else "limit"
    first, *others = {floor_words(row) for row in view.references.to_dict("records")}
    return f"the {noun}" + f" {first.replace(f'{view.floor} by', 'by')}" * (not others)


def _standing(view: View) -> pd.DataFrame:
    """The rows that are not ruled out."""
    rows = view.graded.assign(loss=view.graded["loss"].clip(lower=0))
    return rows[rows["mark"].isin(["", "undecided"])]


def _ranked(view: View) -> pd.DataFrame:
    """The best method is ruled out least often, and then loses least. Each case counts once."""
    summary, standing = view.summary.loc[view.graded["method"].unique()], _standing(view)
    losses = standing.groupby("method")["loss"]
    shares = {
        "rank": standing.groupby(["method", "case"])["loss"].mean().groupby("method").mean(),
        "mean": losses.mean(),
        "worst": losses.max(),
        "with_loss": losses.count(),  # an optimum of 0 gives none
    }
    ranked: pd.DataFrame = summary[["cases", "rows", "feasible", "undecided", "optimal", "bounded"]].assign(
        ruled_out=1 - (summary["feasible"] + summary["undecided"]) / summary["rows"],
        **{name: share.reindex(summary.index).fillna(0).round(12) for name, share in shares.items()},
    )
    return ranked.sort_values(["ruled_out", "rank", "undecided"], kind="stable")


def _alike(ranked: pd.DataFrame, name: str) -> list[str]:
    """Methods that are always optimal are alike however often they ran."""
    perfect = ranked["optimal"] == ranked["rows"]
    same = (ranked == ranked.loc[name]).all(axis=1)
    same |= perfect & perfect[name] & (ranked["cases"] == ranked["cases"][name])
    return [str(other) for other in ranked.index[same]]


def _achievement(view: View, ranked: pd.DataFrame, alike: list[str]) -> str | None:
    """What these methods did. None if they were ruled out in every case."""
    who, best = _named(alike), ranked.loc[alike].sort_values("rows").iloc[0]
    rows, feasible, undecided = (int(best[name]) for name in ("rows", "feasible", "undecided"))
    if not (counted := feasible + undecided):
        return None
    noun = "runs" if rows > best["cases"] else "cases"
    every = {1: "", 2: f" in both {noun}"}.get(rows, f" in all {rows:,} {noun}")
    cases = every if counted == rows else f" in {counted:,} of {rows:,} {noun}"
    if best["optimal"] == counted:
        return f"{who} found a best possible selection{cases}."
    bounded, phrase = bool(best["bounded"] or undecided), _LOST[view.value, view.excess]
    if view.repeated and counted > 1:
        mean, worst = (_in_words(best[name], bounded) for name in ("mean", "worst"))
        lost, tail = phrase.format(mean) + " on average", f", and {worst} at worst"
    else:
        lost, tail = phrase.format(_in_words(best["worst"], bounded or counted > 1)), ""
    if tail and cases == every and (undecided or not view.floor):
        averaged = int(best["with_loss"])
        cases = f" over {averaged:,} {noun if averaged != 1 else noun[:-1]}"
    if undecided:
        some = f" in {undecided:,} of them" * (feasible > 0)
        return f"{who} {lost}{cases}{tail}, with fairness not proven{some}."
    if not view.floor:
        return f"{who} {lost}{cases}{tail}."
    return f"{who} met {_constraint(view)}{cases} and {lost}{' there' * (counted < rows)}{tail}."


def _noise(view: View, ranked: pd.DataFrame, subjects: list[str], leaders: list[str]) -> Iterator[str]:
    """Which methods the repeats cannot tell from the best one, or from one of the user's."""
    runs = {str(name): rows for name, rows in _standing(view).groupby("method")}
    rivals = [name for name in ranked.index if name in runs and name not in leaders]
    for subject in filter(runs.__contains__, subjects):
        rivals = [name for name in rivals if name != subject]
        verdicts = {name: beyond_noise(runs[subject], runs[name]) for name in rivals}
        where = " where both are feasible" * bool(view.floor and view.has_marks)
        mean = f"In mean {view.loss_name}{where}, the difference between {printable(subject)} and"
        if close := [name for name in rivals if verdicts[name] is False]:
            others = "each of " * (len(close) > 1) + _named(close)
            yield f"{mean} {others} is within the noise of {view.repeats} repeats."
        elif rivals and verdicts[rivals[0]] and subject in leaders:
            yield f"{mean} {printable(rivals[0])}, the next best, is beyond the noise."
    # The seed of bsm-polish, which every report has by default, only orders its search.
    seeded = {
        attempt.method
        for records in view.sources
        for attempt in records.attempts
        if attempt.seed is not None and attempt.algorithm != "bsm-polish"
    }
    if once := [name for name in ranked.index[ranked["rows"] == ranked["cases"]] if name in seeded]:
        yield f"{_named(once)} ran with one seed, which may be lucky; --repeats (repeats=) runs more."


def _worst(view: View, ranked: pd.DataFrame, told: list[str]) -> Iterator[str]:
    summary, while_feasible = view.summary.loc[ranked.index], " while feasible" * bool(view.floor)
    kind, when = ("mean", f" on average{while_feasible}") if view.repeated else ("worst", while_feasible)
    others = view.summary[view.summary.index.isin(ranked.index.difference(told))]
    if (losses := others[f"{kind}_loss"]).max() > 0:
        name, most = str(losses.idxmax()), _ADDED_MOST[view.value] if view.excess else "lost most"
        loss = percent(losses.max(), bool(others["bounded"][name]))
        yield f"Of the other methods, {printable(name)} {most}{when}: {loss}."
    if not view.excess and (longest := summary[f"{kind}_distance_excess"]).max() > 0:
        name, share = str(longest.idxmax()), percent(longest.max(), bool(summary["bounded"].any()))
        yield f"Under k-median, {printable(name)} {_ADDED_MOST[view.value]}{when}: {share}."
    if view.in_distance and not view.excess:
        yield "Losses are of utility, the cutoff less the distance, since an optimum's distance may be 0."


def _faults(view: View, rules: bool) -> Iterator[str]:
    rows = view.graded
    broken = rows[(rows["mark"] == "infeasible") & (rows["reference_status"] != "infeasible")]
    breakers = []
    for name, own in broken.groupby("method", sort=False):
        feasible, runs = (int(view.summary[column][name]) for column in ("feasible", "rows"))
        count = f" (feasible in {feasible:,} of {runs:,})" * (runs > 1)
        breakers.append(f"{printable(name)}{_places(view, own)}{count}")
    if breakers:
        again = " by" * (len(view.references) > 1)
        yield f"T{_constraint(view)[1:]} was broken by {listed(breakers, again)}."
    if resized := _counted(view, "wrong_size"):
        or_fewer = " or fewer" * bool(not rules or (rows["mark"] == "undersize").any())
        yield f"More{or_fewer} than k items were chosen by {resized}."
    if has_rules(rows) and (breached := _counted(view, "disallowed")):
        kinds = {"the budget": rows["budget"].notna().any(), "a quota": (rows["quotas"] != "").any()}
        rule = " or ".join(kind for kind, given in kinds.items() if given)
        yield f"{rule.capitalize()} was broken by {breached}."
    if failed := _counted(view, "failed"):
        yield f"No valid selection came from {failed}."


def _places(view: View, rows: pd.DataFrame) -> str:
    """Where these rows lie. The floor is always told; k and the instance, if that narrows it down."""
    words, cases = "", view.references
    if view.floor and cases["level"].nunique() > 1 and len(levels := sorted(set(rows["level"].dropna()))):
        sign, texts = floor_sign(view.floor), [level_words(view.floor, level) for level in levels]
        if len(levels) == cases["level"].nunique():
            words = " at least once" * (rows["case"].nunique() < len(cases)) + f" at every {sign}"
        elif len(levels) > _MOST_PLACES_TOLD:
            words = f" at {len(levels)} values of {sign} from {texts[0]} to {texts[-1]}"
        else:
            words = f" at {sign} = {listed(texts)}"
    for column, opening in (("k", " for k = "), *[("instance", " on ")] * view.study):
        own = rows[column].dropna().unique()
        if 0 < len(own) < cases[column].nunique() and len(own) <= (1 if words else _MOST_PLACES_TOLD):
            words += opening + _named(list(own))
    return words


def _counted(view: View, column: str) -> str:
    """The methods that have such rows, and how many, as the summary counts them."""
    summary = view.summary.loc[view.graded["method"].unique()]
    counts = zip(summary.index, summary[column], summary["rows"], strict=True)
    times = {1: "once", 2: "twice"}
    return listed(
        [printable(name) + f" ({times.get(n, f'{n:,} times')})" * (rows > 1) for name, n, rows in counts if n]
    )


def _in_words(share: float, bounded: bool) -> str:
    return percent(share, bounded).replace("≤", "at most")


def _named(names: list[str]) -> str:
    return listed([printable(name) for name in names])
