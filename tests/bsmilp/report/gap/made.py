"""Reports made of given values, so that a test knows what each must show."""

from bsmilp import GapReport
from bsmilp.gap.asks import Ask
from bsmilp.gap.records import Attempt, Known, Records, Reference, References, Subject

FAIRNESS = Ask("fairness")


def run(method, f, g, ask=FAIRNESS, k=2, **rest):
    given = {"items": tuple(range(k)), "status": "approximate", "seconds": 0.1, "algorithm": method}
    return Attempt.of(ask, method=method, k=k, f=f, g=g, group_values=(g, 2 * f - g), **given | rest)


def runs(method, gs, **rest):
    return [run(method, 0.9, g, seed=1000 + seed, **rest) for seed, g in enumerate(gs)]


def records(best, attempts, *, bound=None, mip_gap=None, **subject):
    """`best` are the reference's selections. A `bound` leaves OPT_g open."""
    references = []
    for k in sorted({attempt.k for attempt in best}):
        own = [attempt for attempt in best if attempt.k == k]
        f, g = (max(attempt.compared[place] for attempt in own) for place in (0, 1))
        by_tau = [Reference(Known(a.value, bound or a.value, not bound), a) for a in own]
        references.append(
            References(
                k=k,
                opt_f=Known(f, f, True),
                opt_g=Known(g, bound or g, not bound),
                greedy_f=f,
                saturate_g=g,
                by_tau=tuple(by_tau),
                time_limit=60.0,
                mip_gap=mip_gap,
            )
        )
    sizes = {"n_items": 9, "n_users": 8, "groups": ("a", "b"), "group_weights": (4, 4)}
    return Records(
        subject=Subject(model="Coverage", **sizes | subject),
        references=tuple(references),
        attempts=tuple(attempts),
    )


def report_of(best, attempts, **rest):
    return GapReport(records(best, attempts, **rest))
