"""The part of the finding that is about the optima: how far they are proven, and what fairness costs."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from bsmilp.report.gap.limits import case_words
from bsmilp.report.gap.sheets import percent
from bsmilp.report.gap.view import View, is_open
from bsmilp.report.text.escaping import printable
from bsmilp.report.text.notes import CAVEATS, NO_OPT_G

_NO_FAIREST = "OPT_g is 0, since some group gets nothing whatever is selected, so no selection is fairer"


def proof_sentences(view: View) -> Iterator[str]:
    references = view.references[view.references["reference_status"] != "infeasible"]
    if len(references):
        yield _proof(view, references)
    met = {
        name
        for records in view.sources
        for known in records.references
        for at in known.by_tau
        for name in at.attempt.caveats
    }
    yield from (f"{text[0].upper()}{text[1:]}." for caveat, text in CAVEATS.items() if caveat.name in met)
    if (references["optimal"] & (references["size"] == 0)).any():
        where = "" if (references["size"] == 0).all() else " in some cases"
        yield f"No allowed selection does better than the empty one{where}."


def _proof(view: View, references: pd.DataFrame) -> str:
    unproven = references[is_open(references)]
    cases, proven = len(references), len(references) - len(unproven)
    every = "The optimum" if cases == 1 else "Every optimum"
    if proven == cases:
        if (references["reference_status"] == "optimal").all():
            return f"{every} is proven."
        return f"{every} is settled, so losses are exact, though OPT_g itself is not proven."
    a_gap_was_asked = any(known.mip_gap for records in view.sources for known in records.references)
    if a_gap_was_asked and ((unproven["mark"] == "") & unproven["loss"].notna()).all():
        within = f"known to within {percent(unproven['loss'].max(), True).removeprefix('≤ ')}"
        if not proven:
            return f"{every} is {within}, so each loss is an upper bound (≤)."
        rest = f"it is {within}, and a loss"
    elif not proven:
        return "The search for the optimum was stopped, so each loss is an upper bound (≤)."
    else:
        rest = "a loss"
    return f"The optimum is proven in {proven} of {cases} cases; in the rest, {rest} is an upper bound (≤)."


def price_sentences(view: View) -> Iterator[str]:
    """A floor of 0 has no price, which says nothing of what fairness would cost."""
    references = view.references
    idle = (references["opt_g_hi"] == references["cutoff"].fillna(0)) & (view.floor in (None, "tau"))
    if idle.any():
        where = f"In {idle.sum():,} of {len(idle):,} cases " * (not idle.all())
        yield f"{where}{NO_OPT_G if view.floor else _NO_FAIREST}."
    asks_nothing = (references["level"] == 0) & (view.floor in ("tau", "min_g"))
    asked = references[~idle & ~asks_nothing & (references["reference_status"] != "infeasible")]
    if asked["price_of_fairness"].notna().any():
        yield _price(view, asked, " in the others" * bool(idle.any()))


def _price(view: View, references: pd.DataFrame, where: str) -> str:
    prices, measure = references["price_of_fairness"], "distance" if view.excess else "utility"
    if view.excess:
        least = references["opt_f_lo"].where(references["opt_f_lo"] > 0)
        prices = prices.mask(prices > 0, references["reference_lo"] / least - 1)
    if prices.isna().all():
        return "Fairness itself costs some distance, where there could be none."
    where += "" if prices.notna().all() else " where its price is known"
    if prices.max() <= 1e-12:
        return f"Fairness costs no {measure}{where}."
    row = references.loc[prices == prices.max()].iloc[0]
    cost = f"{percent(prices.max())} of the mean {measure}"
    if len(view.references) == 1:
        return f"Fairness itself costs {cost}{where}."
    instance, up_to = f"{printable(row['instance'])}, " if view.study else "", "up to " * (len(prices) > 1)
    return f"Fairness itself costs {up_to}{cost}{where} ({instance}{case_words(row)})."
