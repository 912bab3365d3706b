import os
import pickle
import random
import subprocess
import sys
import textwrap
import threading

import numpy as np
import pytest

import bsmilp
from bsmilp.gap.functions import find_function
from bsmilp.study.asked.identity import Identity
from bsmilp.study.workers.shipping import packed

SCRIPT = """
import dataclasses, functools, re, numba
import numpy as np, pandas as pd
from random import random, shuffle
from numpy.random import choice
WORDS, TABLE, PATTERN = {"a", "b", "c"}, np.arange(4), re.compile("x+")
FRAME = pd.DataFrame({"w": [1.5, 2.5], "n": ["p", "q"]})

@dataclasses.dataclass
class Rule:
    step: int = 11
    def apply(self):
        return self.step + 12

@functools.cache
def depth(n):
    return n and depth(n - 1) + 13

@numba.njit
def compiled(n):
    return n + 14

def scaled(factor):
    return lambda n: n * factor
double = scaled(15)

def mine(instance, k, tau, shift=16):
    random(), shuffle([]), choice(2)
    tables = [len(WORDS), TABLE.sum(), FRAME["w"].sum(), PATTERN.pattern]
    return [Rule().apply(), depth(2), compiled.py_func(1), double(1), shift, *[part for part in tables]]

UNUSED = 17
"""


def in_a_script(text):
    names = {"__name__": "__main__"}
    exec(compile(text, "script", "exec", dont_inherit=True), names)
    return names["mine"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *((str(n), "99") for n in range(11, 17)),
        ('"c"', '"d"'),
        ("arange(4)", "arange(5)"),
        ("2.5", "3.5"),
        ("x+", "y"),
    ],
)
def test_whatever_a_function_uses_counts(old, new):
    assert Identity(in_a_script(SCRIPT)).digest != Identity(in_a_script(SCRIPT.replace(old, new))).digest


WRAPPED = """
import functools

def anneal(instance, k, tau, sweeps=1):
    return [sweeps]

class Restarts:
    def __init__(self, function, times):
        functools.update_wrapper(self, function)
        self.times = times

mine = """


@pytest.mark.parametrize(
    "wrapping",
    ["functools.update_wrapper(functools.partial(anneal, sweeps={}), anneal)", "Restarts(anneal, {})"],
)
def test_the_settings_of_a_wrapper_count(wrapping):
    first, again, other = (Identity(in_a_script(WRAPPED + wrapping.format(n))).digest for n in (5, 5, 6))
    assert first == again != other


def test_its_place_its_caches_and_the_rest_of_a_script_do_not():
    used = in_a_script("\n\n" + SCRIPT.replace("17", "99"))
    used(None, 1, 0)
    assert Identity(used).digest == Identity(in_a_script(SCRIPT)).digest


def test_the_hash_is_the_same_in_every_process():
    code = SCRIPT + "from bsmilp.study.asked.identity import Identity; print(Identity(mine).digest)"
    digests = {
        subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    }
    assert len(digests) == 1


def test_a_module_counts_with_the_modules_that_it_imports_however_late(tmp_path):
    text = "def pick(instance, k, tau):\n    from late_helpers import deep\n    return deep.BEST\n"
    (tmp_path / "late.py").write_text(text)
    (tmp_path / "late_helpers").mkdir()
    digests = set()
    for best in "12":
        (tmp_path / "late_helpers" / "deep.py").write_text(f"BEST = [{best}]")
        digests.add(Identity(find_function(f"{tmp_path}/late.py:pick")).digest)
    assert len(digests) == 2


def test_a_function_travels_with_its_helpers(tmp_path):
    (tmp_path / "far_helper.py").write_text("def best():\n    return 7\n")
    extra = """
        import far_helper
        def pick(instance, k, tau):
            return [far_helper.best(), *mine(instance, k, tau)]
    """
    (tmp_path / "far.py").write_text(SCRIPT + textwrap.dedent(extra))
    function = find_function(f"{tmp_path}/far.py:pick")
    data = packed(function, "pick", Identity(function).modules)
    for name in ("far_helper", function.__module__):
        del sys.modules[name]
    (tmp_path / "far_helper.py").unlink()
    assert pickle.loads(data)(None, 1, 0) == [7, 23, 26, 15, 15, 16, 3, 6, 4.0, "x+"]


def test_the_global_generators_are_those_of_the_worker():
    pick = in_a_script(SCRIPT + "def mine():\n    return random(), choice(10**9)")
    draws = []
    for function in (pick, pickle.loads(packed(pick, "pick", []))):
        random.seed(5)
        np.random.seed(5)
        draws.append(function())
    assert draws[0] == draws[1]


def test_a_function_that_cannot_travel_is_refused_before_any_work():
    lock = threading.Lock()
    with pytest.raises(bsmilp.InputError, match="cannot be sent to a worker"):
        bsmilp.run_study({"instances": ["paper"], "k": 1, "methods": [lambda instance, k, tau: [lock]]})
