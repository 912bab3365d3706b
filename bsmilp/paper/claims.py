"""The paper's claims, each held against the table of our run."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from bsmilp.gap.intervals import meets
from bsmilp.paper.experiments import with_sweeps
from bsmilp.report.gap.sheets import percent

_NAMES = {"bsm-saturate": "BSM-Saturate", "bsm-tsgreedy": "BSM-TSGreedy"}
_APPLICATIONS = {"mc": "coverage", "fl": "facility location", "im": "influence"}
_LOSSES = {"bsm-saturate": 0.09, "bsm-tsgreedy": 0.26}
_ROUNDING_OF_A_PERCENT = 0.005
_HARDLY, _ALMOST_ALL = 0.05, 0.9
_CASE = ["data", "k", "tau"]


class Claim(NamedTuple):
    """`verdict` is "agrees", "differs" or "undecided"; or "new", where the paper has no figure."""

    claim: str
    paper: str
    ours: str
    verdict: str


def compare_with_paper(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each claim that the table has cases for. A case in two sweeps counts once."""
    rows = with_sweeps(table[table["error"] == ""])
    by_tau, by_epsilon = rows[rows["sweep"] == "tau"], rows[rows["sweep"] == "epsilon"]
    cases = rows[rows["sweep"] != "epsilon"].drop_duplicates([*_CASE, "method"])
    claims = [
        *_losses(by_tau),
        *_constraints(cases),
        *_rivalry(cases),
        *_epsilon(by_epsilon),
        *_optima(cases),
    ]
    return pd.DataFrame(claims, columns=list(Claim._fields))


def _losses(by_tau: pd.DataFrame) -> Iterator[Claim]:
    """As in the paper, a selection that breaks the constraint has its loss counted too."""
    drawn = (by_tau["application"] == "mc") & ~by_tau["data"].str.contains("facebook")
    for method, claimed in _LOSSES.items():
        own = by_tau["method"] == method
        if len(rows := by_tau[own & drawn]):
            least, limit = (1 - rows["f"] / rows["reference_lo"]).max(), claimed + _ROUNDING_OF_A_PERCENT
            verdict = "agrees" if rows["loss"].max() <= limit else "differs" if least > limit else "undecided"
            text = f"{_NAMES[method]}'s loss: coverage by τ, on the random graphs and DBLP"
            yield Claim(text, f"up to {claimed:.0%}", _worst(rows), verdict)
        if len(rows := by_tau[own & (by_tau["application"] != "im")]):
            text = f"{_NAMES[method]}'s loss: all τ sweeps of coverage and facility location"
            yield Claim(text, "no figure", _worst(rows), "new")


def _constraints(cases: pd.DataFrame) -> Iterator[Claim]:
    simulated = cases["application"] == "im"
    saturate_g = cases[cases["method"] == "saturate"].set_index(_CASE)["g"].to_dict()
    for method, name in _NAMES.items():
        own = cases["method"] == method
        if len(rows := cases[own & ~simulated]):
            missed = rows[~rows["weak_feasible"].astype(bool)]
            ours = f"met in {len(rows) - len(missed)} of {len(rows)} cases"
            if len(missed):
                shares = missed["g"] / (missed["tau"] * missed["saturate_g"])
                worst = missed.iloc[int(shares.argmin())]
                ours += f"; at worst {percent(1 - shares.min())} short ({_where(worst)})"
            text = f"{name} meets the weak constraint g ≥ τ·OPT′_g: coverage and facility location"
            yield Claim(text, "always", ours, "differs" if len(missed) else "agrees")
            broken, undecided = int(rows["feasible"].eq(False).sum()), int(rows["feasible"].isna().sum())
            ours = f"broken in {broken} of {len(rows)} cases" + f", undecided in {undecided}" * bool(
                undecided
            )
            verdict = "agrees" if broken else "undecided" if undecided else "differs"
            yield Claim(f"{name} breaks the true constraint g ≥ τ·OPT_g", "in some cases", ours, verdict)
        if len(rows := cases[own & simulated]):
            cells = zip(rows["g"], rows[_CASE].itertuples(index=False, name=None), strict=True)
            broken = sum(not meets(g, case[2], saturate_g.get(case, 0.0)) for g, case in cells)
            ours = f"broken in {broken} of {len(rows)} cases, by fresh simulations"
            claimed = method == "bsm-tsgreedy"
            verdict = _verdict(0 < broken <= (1 - _ALMOST_ALL) * len(rows)) if claimed else "new"
            paper = "in a few cases" if claimed else "no case is named"
            yield Claim(f"{name} breaks the weak constraint: influence", paper, ours, verdict)


def _rivalry(cases: pd.DataFrame) -> Iterator[Claim]:
    for code, application in _APPLICATIONS.items():
        rows = cases[cases["application"] == code]
        one, other = (rows[rows["method"] == method].set_index(_CASE)["f"] for method in _NAMES)
        if (ratios := (one / other).dropna()).empty:
            continue
        higher, lower = int((ratios > 1 + 1e-9).sum()), int((ratios < 1 - 1e-9).sum())
        text = f"BSM-Saturate's f against BSM-TSGreedy's: {application}"
        ours = f"higher in {higher} of {len(ratios)} cases, lower in {lower}"
        if code != "im":
            yield Claim(
                text, "higher in almost all", ours, _verdict(lower <= (1 - _ALMOST_ALL) * len(ratios))
            )
            continue
        close = int(((ratios - 1).abs() <= _HARDLY).sum())
        ours += f", within {_HARDLY:.0%} in {close}"
        yield Claim(text, "mostly close", ours, _verdict(2 * close > len(ratios)))


def epsilons(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of BSM-Saturate in the ε sweep, with a column `epsilon`."""
    rows = table[table["instance"].str.endswith(" by epsilon") & ~table["is_reference"]]
    return rows.assign(epsilon=rows["method"].str.extract(r"epsilon=([\d.]+)", expand=False).astype(float))


def _epsilon(by_epsilon: pd.DataFrame) -> Iterator[Claim]:
    rows = epsilons(by_epsilon)
    if len(rows := rows[rows["epsilon"] < 0.5]):
        for value in "fg":
            ranges = rows.groupby("data")[value]
            spreads = (1 - ranges.min() / ranges.max()).fillna(0)
            ours = f"{value} varies by up to {percent(spreads.max())}" + f" ({spreads.idxmax()})" * bool(
                spreads.max()
            )
            text = f"ε below 0.5 changes BSM-Saturate's {value}"
            yield Claim(text, "hardly", ours, _verdict(spreads.max() <= _HARDLY))


def _optima(cases: pd.DataFrame) -> Iterator[Claim]:
    simulated, by_k = cases["application"] == "im", cases["sweep"] == "k"
    parts = {
        "the k sweeps of coverage and facility location": by_k & ~simulated,
        "influence, on the sample": simulated,
    }
    for scope, within in parts.items():
        if len(rows := cases[within & cases["is_reference"]]):
            ours = f"proven in {(rows['reference_status'] == 'optimal').sum()} of {len(rows)} cases"
            if len(stopped := rows[rows["reference_status"] != "optimal"]):
                widths = 1 - stopped["reference_lo"] / stopped["reference_hi"]
                ours += (
                    f"; else known within {widths.median():.1%} at the median, {widths.max():.1%} at worst"
                )
            yield Claim(f"The optimum: {scope}", "out of reach", ours, "new")


def _worst(rows: pd.DataFrame) -> str:
    row = rows.iloc[int(rows["loss"].fillna(0).argmax())]
    return f"up to {percent(row['loss'], row['reference_lo'] < row['reference_hi'])} ({_where(row)})"


def _where(row: Any) -> str:
    return f"{row['data']}, k = {row['k']}, τ = {row['tau']:g}"


def _verdict(agrees: object) -> str:
    return "agrees" if agrees else "differs"
