import multiprocessing

import pytest

from tests.bsmilp.study.helpers import run

POOLED = """
import dataclasses, functools, multiprocessing

@dataclasses.dataclass
class Offer:
    item: int
    f: float

def remember(given):
    global instance
    instance = given

@functools.cache
def offer(item):
    return Offer(item, instance.score([item]).f)

def best(given, k, tau):
    with multiprocessing.get_context({start!r}).Pool(2, remember, [given]) as pool:
        offers = pool.map(offer, range(given.n_items))
    assert all(type(one) is Offer for one in offers)
    return given.labels_of([max(offers, key=lambda one: one.f).item])
"""


@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods())
def test_a_method_may_use_a_pool_of_processes(start, tmp_path):
    (tmp_path / "mine.py").write_text(POOLED.format(start=start))
    study = {"instances": {"a": "karate"}, "k": 1, "tau": 0, "methods": [f"{tmp_path}/mine.py:best"]}
    row = run(study, tmp_path).table.iloc[-1]
    assert (row["items"], row["f"]) == ((33,), pytest.approx(18 / 34)), row["error"]
