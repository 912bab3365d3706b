"""`python -m tests.fuzzing [NAME ...]` fuzzes each parser in a process of its own, under a cap on memory.

Only InputError may come out. An input that gives anything else, a crash or a hang is kept in the folder.
To make it a test, copy it to tests/fuzzing/found/ once the fault is mended.
"""

import argparse
import faulthandler
import hashlib
import importlib
import itertools
import os
import pkgutil
import random
import resource
import shutil
import subprocess
import sys
import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

MOST_BYTES = 4 * 2**30
MOST_SECONDS_AN_INPUT = 60
# numba cannot compile what atheris has instrumented.
KERNELS = [
    f"instances.readers.{name}" for name in ("tables.scanner", "graphs.long_lists", "graphs.numbering")
]
PARSERS = ("instances.readers.", "instances.sources.", "bsmilp.base.lists", "bsmilp.gap.selection")
PARSERS += (
    "bsmilp.gap.records",
    "bsmilp.report.gap.documents",
    "bsmilp.study.asked.settings",
    "instances.base.spellings",
)


def instrument():
    import atheris

    import instances.readers

    for found in pkgutil.walk_packages(instances.readers.__path__, "instances.readers."):
        importlib.import_module(found.name)
    for name, module in list(sys.modules.items()):
        if name.startswith(PARSERS) and name not in KERNELS:
            own = [value for value in vars(module).values() if getattr(value, "__module__", None) == name]
            members = [member for value in own if isinstance(value, type) for member in vars(value).values()]
            for value in (*own, *members):
                function = getattr(value, "__func__", getattr(value, "fget", value))
                if hasattr(function, "__code__"):
                    atheris.instrument_func(function)


def processor_seconds():
    """With those of child processes. Unlike the clock, a busy machine does not run them down."""
    return sum(os.times()[:4])


def fuzz(name, folder, seconds, seed):
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    from instances.readers import limits
    from instances.readers.graphs import long_lists
    from tests.fuzzing.mutation import damaged, mutations
    from tests.fuzzing.targets import TARGETS

    # Sizes that a file only declares cost time and find nothing; the short cut is to take short files.
    limits.MOST_NODES = limits.MOST_UNLISTED_VERTICES = 2000
    long_lists.TOP_BYTES = 100 if name == "plain-edges" else long_lists.TOP_BYTES
    target, seen = TARGETS[name], set()
    inputs = target.inputs()
    assert [data for data in inputs if target.run(data, folder)], "no seed is sound"  # it also compiles

    runs, end = itertools.count(), processor_seconds() + seconds

    def attempt(data):
        if (done := next(runs)) and processor_seconds() > end:
            kind = "seeded mutation" if target.compiled else "atheris"
            print(f"Done {done:,} runs of {kind} in {seconds} s", file=sys.stderr, flush=True)
            os._exit(0)  # libFuzzer takes any other way out for a crash
        (folder / "last").write_bytes(data)
        faulthandler.dump_traceback_later(MOST_SECONDS_AN_INPUT, exit=True)
        try:
            target.run(data, folder)
        except Exception as error:
            if (where := (type(error), *traceback.extract_tb(error.__traceback__)[-1][:2])) not in seen:
                seen.add(where)
                (folder / f"{name}.{hashlib.sha256(data).hexdigest()[:8]}").write_bytes(data)
                traceback.print_exc()

    if target.compiled:
        for data in mutations(inputs, seed):
            attempt(data)
    import atheris

    instrument()
    (corpus := folder / "corpus").mkdir(exist_ok=True)
    for number, data in enumerate(inputs):
        (corpus / f"seed{number}").write_bytes(data)
    options = f"-seed={seed}", f"-artifact_prefix={folder}/", "-max_len=16384"

    def mutate(data, most, seed):
        rng = random.Random(seed)
        return atheris.Mutate(data, most) if seed % 2 else damaged(data, rng.choice(inputs), rng)[:most]

    atheris.Setup([sys.argv[0], str(corpus), *options], attempt, custom_mutator=mutate)
    atheris.Fuzz()


def supervise(name, options):
    """Whether nothing was found."""
    folder = options.folder.absolute() / name
    folder.mkdir(parents=True, exist_ok=True)
    for old in folder.glob(f"{name}.*"):
        old.unlink()
    settings = {
        "NUMBA_BOUNDSCHECK": "1",
        "NUMBA_CACHE_DIR": str(folder.parent / "numba"),
        "PROJ_NETWORK": "OFF",
    }
    settings |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"}
    settings |= {"ARROW_DEFAULT_MEMORY_POOL": "system"}  # the others reserve more than the cap
    command = [sys.executable, "-m", __package__, name, "--inside", "--folder", folder]
    command += [f"--seconds={options.seconds}", f"--seed={options.seed}"]
    with (log := folder / "log").open("wb") as stream:
        code = subprocess.run(command, stdout=stream, stderr=stream, env=os.environ | settings).returncode
    if code and (folder / "last").exists():
        shutil.copy(folder / "last", folder / f"{name}.crash")
    done = [line for line in log.read_text(errors="replace").splitlines() if line.startswith("Done ")]
    found = len(list(folder.glob(f"{name}.*")))
    verdict = f"{found} found, see {log}" if found or code else "nothing found"
    print(f"{name}: {done[-1] if done else f'ended with code {code}'}; {verdict}", flush=True)
    return not (found or code)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="parsers; by default all")
    parser.add_argument("--seconds", type=int, default=600, help="of processor time, for each parser")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--folder", type=Path, default=Path("build/fuzzing"))
    parser.add_argument("--inside", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.inside:
        return fuzz(options.names[0], options.folder, options.seconds, options.seed)
    from tests.fuzzing.targets import TARGETS

    if unknown := set(options.names) - set(TARGETS):
        parser.error(f"no parser {unknown.pop()!r}; they are {', '.join(TARGETS)}")
    with ThreadPoolExecutor(options.jobs) as pool:
        return not all(list(pool.map(lambda name: supervise(name, options), options.names or TARGETS)))


if __name__ == "__main__":
    sys.exit(main())
