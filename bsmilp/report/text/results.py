"""An evaluation or a result as rows of a heading and its text, for the terminal, a notebook or a page."""

from __future__ import annotations

import html
import math
from collections.abc import Sequence
from decimal import ROUND_FLOOR, Decimal

from bsmilp.methods.answers import Answer, FewestAnswer, Interval, Scored
from bsmilp.report.text.amounts import counted, money
from bsmilp.report.text.escaping import for_stdout, printable
from bsmilp.report.text.floors import demand, groups_text, targets_text
from bsmilp.report.text.lead import Lead, items_text
from bsmilp.report.text.rules import breaches_text, limits_text, rule_rows
from bsmilp.report.text.terms import Terms
from instances.base.labels import some

Rows = list[tuple[str, str]]
_MOST_GROUPS_NAMED = 12


def rows_as_text(rows: Rows) -> str:
    width = max(len(name) for name, _ in rows)
    return for_stdout("\n".join(f"{name:<{width}}  {text}" for name, text in rows))


def rows_as_html(rows: Rows) -> str:
    left = 'style="text-align:left"'
    lines = (f"<tr><th {left}>{name}</th><td {left}>{html.escape(text)}</td></tr>" for name, text in rows)
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(lines)}</table>'


def evaluation_rows(found: Scored, lead: Lead, notes: Sequence[str]) -> Rows:
    rows = selection_rows(found, lead)
    if found.breaches:
        rows.append(("not allowed", breaches_text(found.breaches)))
    if found._floor is not None:
        verdict = {True: "met", False: "missed", None: "not proven"}[found.feasible]
        rows.append(("floor", f"{verdict}: {demand(found._floor, lead.terms)}"))
    return [*rows, *note_rows(notes)]


def selection_rows(found: Scored, lead: Lead, problem: str | None = None) -> Rows:
    rows = [
        *lead.rows,
        *([("problem", problem)] if problem else []),
        ("items", items_text(found.items, lead.names)),
        *rule_rows(found),
        ("f", f"{with_interval(found.f, found.f_interval)}  (mean utility)"),
        ("g", f"{with_interval(found.g, found.g_interval)}  (mean utility of the worst-off group)"),
    ]
    if found.items or lead.terms.cutoff is None:  # else the cutoff would pass for their distance
        rows.append(("groups", groups_text(found, lead.terms)))
    if below := found.groups_below_floor:
        simulated = ", in the simulations" * bool(found.group_intervals)
        rows.append(("below floor", printable(some(below, _MOST_GROUPS_NAMED)) + simulated))
    if found.unserved_groups:
        rows.append(("unserved", f"nothing reaches the groups {some(found.unserved_groups)}"))
    return rows


def understood_rows(understood: str | None) -> Rows:
    return [("understood", printable(understood))] if understood else []


def understood_lines(understood: str | None) -> list[str]:
    """The same, to stand alone. There is none for an instance that came from no file."""
    return [f"{name.capitalize()}: {text}." for name, text in understood_rows(understood)]


def note_rows(notes: Sequence[str]) -> Rows:
    return [("note", printable(note)) for note in notes]


def sample_rows(f: float | None, g: float | None) -> Rows:
    return [] if f is None else [("sample", f"f {f:.6g}, g {g:.6g}; status and bound are for these")]


def result_rows(result: Answer, lead: Lead, notes: Sequence[str]) -> Rows:
    floor, terms = result._floor, lead.terms
    goal = {
        "bsm": f"BSM, {floor or f'τ = {result.tau}'}",
        "utility": "utility (f)",
        "fairness": "fairness (g)",
    }
    how = f"{result.method} ({result.route})" if result.route not in (None, result.method) else result.method
    limits = limits_text(result.k, result.budget, result.quotas)
    rows = selection_rows(result, lead, f"{goal[result.objective]}, {limits}")
    rows += sample_rows(result.sample_f, result.sample_g)
    if result.sample_cut_short:
        rows.append(("accuracy", _accuracy_text(result)))
    if cut := result.simulations_cut_at:
        rows.append(("simulations", f"cut short at {cut:,}, so the intervals are wider"))
    opt_g = result.opt_g if result.items or result.opt_g else None
    if opt_g is not None:
        idle = bool(result.tau) and opt_g == 0 and _knows_opt_g(result, terms)
        rows.append(("OPT_g", _opt_g_text(result, terms, opt_g) + ", so τ asks nothing" * idle))
    if floor:
        rows.append(("floor", demand(floor, terms, opt_g if _knows_opt_g(result, terms) else None)))
    rows.append(("status", _verdict(result, terms)))
    if result.objective == "bsm" and result.feasible is None and not (notes or _beats_bound(result)):
        needed = "the floor rests on OPT_g, which" if floor else "g must reach τ·OPT_g, and OPT_g"
        rows.append(("fair?", f"not proven: {needed} is not known exactly"))
    return [*rows, *note_rows(notes), ("method", f"{how}, {result.seconds:.3g} s")]


def fewest_rows(found: FewestAnswer, lead: Lead, notes: Sequence[str]) -> Rows:
    best = "cheapest" if found.by == "cost" else "fewest"
    size = counted(found.k, "item") + (f", for {money(found.cost or 0)}" if found.by == "cost" else "")
    return [
        (best if found.status == "optimal" else "size", size),
        *selection_rows(found, lead),
        *sample_rows(found.sample_f, found.sample_g),
        ("targets", targets_text(found._demands, lead.terms)),
        ("status", _fewest_verdict(found)),
        *note_rows(notes),
        ("method", f"{found.method}, {found.seconds:.3g} s"),
    ]


def _fewest_verdict(found: FewestAnswer) -> str:
    limits = ["the budget"] * (found.budget is not None) + ["the quotas"] * bool(found.quotas)
    within = f" within {' and '.join(limits)}" * bool(limits)
    if found.status == "optimal":
        better = "cheaper" if found.by == "cost" else "smaller"
        return f"optimal (proven): no {better} selection meets the targets{within}"
    if found.status == "infeasible":
        nearest = "is the nearest found" if limits else "comes nearest"
        return f"infeasible (proven): the targets are out of reach{within}, and this selection {nearest}"
    parts = [found.status, *["this selection misses the targets"] * (found.feasible is False)]
    if found.cost_bound is not None:
        parts.append(f"meeting the targets{within} costs at least {money(_rounded_down(found.cost_bound))}")
    elif found.k_bound is not None:
        parts.append(f"no fewer than {found.k_bound} can meet the targets{within}")
    return "; ".join(parts)


def _rounded_down(bound: float) -> float:
    """To six digits, or to the cent if that has more."""
    exact = Decimal(f"{bound:.14g}")
    return (
        float(exact.quantize(Decimal(10) ** min(exact.adjusted() - 5, -2), ROUND_FLOOR))
        if bound < 1e12
        else bound
    )


def _beats_bound(result: Answer) -> bool:
    return result.value > result.bound * (1 + 1e-9)


def _accuracy_text(result: Answer) -> str:
    epsilon = result.sample_epsilon or math.inf
    # IMM's guarantee is a share 1 − 1/e − ε of the optimum.
    remark = "" if epsilon < 1 - 1 / math.e else ", which guarantees nothing"
    return f"the sample was cut short, at IMM's ε = {epsilon:.3g}{remark}; allow more time, or raise epsilon"


def _knows_opt_g(result: Answer, terms: Terms) -> bool:
    """As far as it is printed."""
    if result.status == "optimal" or result.opt_g is None or result.opt_g_bound is None:
        return result.status == "optimal"
    ends = result.opt_g, result.opt_g_bound
    return len({(f"{end:.6g}", terms.value(end, True)) for end in ends}) == 1


def _opt_g_text(result: Answer, terms: Terms, opt_g: float) -> str:
    bound = result.opt_g_bound
    if _knows_opt_g(result, terms):
        return f"{terms.value(opt_g, True)} ({opt_g:.6g})" if terms.known else f"{opt_g:.6g}"
    text = f"at least {opt_g:.6g}" + (f", at most {bound:.6g}" if bound else "")
    return f"{terms.value(opt_g, True)} or better ({text})" if terms.known else text


def _verdict(result: Answer, terms: Terms) -> str:
    if result.status == "optimal":
        return "optimal (proven)"
    fairness = result.objective == "fairness"
    if result.status == "infeasible":
        allowed = "allowed " * (result.budget is not None or bool(result.quotas))
        nearest = "nearest" if result._floor and result._floor.by_group else "fairest"
        return f"infeasible (proven): no {allowed}selection meets the floor; this is the {nearest} one found"
    if result.feasible is False:
        return f"{result.status}; this selection misses the floor, but another may meet it"
    if result.settled and result.simulations_cut_at:
        return "settled: this selection is proven best; stopped before the simulations ended"
    if result.settled:
        return "settled: this selection is proven best, wherever OPT_g lies; stopped before OPT_g was proven"
    verdict = f"{result.status}; {'in the optimum ' * terms.known}{terms.bound(result.bound, fairness)}"
    if result.sample_cut_short:
        return f"{verdict} on the part of the sample that was drawn"
    if result.k is not None and len(result.items) > result.k:
        return f"{verdict}; this selection has {len(result.items)} items, more than k"
    if result.breaches:
        return f"{verdict}; this selection is not allowed: {breaches_text(result.breaches)}"
    if _beats_bound(result):
        return f"{verdict}, so this selection breaks the fairness constraint"
    name = "g" if fairness else "f"
    if result._scale is not None:
        if (gap := result.gap) is None:
            return verdict
        whose = "the worst group's" if fairness else "the"
        return f"{verdict}, so {whose} mean distance can be at most {percent_up(gap)} shorter"
    if result.value >= result.bound * (1 - 1e-9):
        return f"{verdict}, and this selection's {name} reaches that"
    loss = percent_up(1 - result.value / result.bound)
    within = f"{verdict}, and this selection's {name} is within {loss} of that"
    return within if result.gap is None else f"{within} (gap {percent_up(result.gap)})"


def percent_up(share: float) -> str:
    """Rounded up, since it is a bound."""
    return f"{math.ceil((share - 1e-9) * 1e4) / 100:.2f}%"


def with_interval(value: float, interval: Interval | None) -> str:
    return (
        f"{value:.6g}" if interval is None else f"{value:.4g}, 95% in [{interval[0]:.4g}, {interval[1]:.4g}]"
    )
