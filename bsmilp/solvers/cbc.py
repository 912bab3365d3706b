"""CBC, the program that PuLP ships.

PuLP's own way to call it takes seconds to build a model, cannot be stopped, and calls any incumbent optimal.
So we write the model file, own the process, and read its log and solution.

It overruns its time limit, or says "Infeasible" when time runs out, so a signal stops it. Maximising, it can
return the start as optimal, so it gets a minimisation. It overlooks improvements in the last digits, so
preprocessing is off for small terms, and `allowance` is larger.
"""

from __future__ import annotations

import math
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pulp

from bsmilp.errors import SolverError
from bsmilp.solvers import highs
from bsmilp.solvers.job import POLL_SECONDS, Job
from bsmilp.solvers.model import INFEASIBLE, SolverResult, Termination

GRACE_SECONDS = 1.5
"""How long CBC has to write its incumbent after it is told to stop."""

_NUMBER = r"(-?\d+\.?\d*(?:e[-+]?\d+)?)"
_BOUNDS = re.compile(rf"(?:best possible|Continuous objective value is) {_NUMBER}[ )]")


def solve(job: Job) -> SolverResult:
    with tempfile.TemporaryDirectory(prefix="bsmilp-cbc-") as name:
        folder = Path(name)
        highs.write(job.model, folder / "model.mps")
        if job.start is not None:
            lines = (f"{index} c{index} {value!r}\n" for index, value in enumerate(job.start.tolist()))
            (folder / "start.txt").write_text("".join(["start\n", *lines]))
        if not job.remaining:
            return SolverResult()
        exit_code = _run(job, folder)
        log = (folder / "log.txt").read_text(errors="replace")
        solution = folder / "solution.txt"
        if exit_code == 0 and solution.exists():
            return read_outcome(solution.read_text(), log, job.model.n_variables, cut_short=not job.remaining)
    if job.remaining and exit_code != -signal.SIGINT:
        raise SolverError(f"CBC failed with exit code {exit_code}: {log[-300:].strip()}")
    return SolverResult(bound=read_bound(log))


def _run(job: Job, folder: Path) -> int:
    command = [pulp.PULP_CBC_CMD.pulp_cbc_path, "model.mps", "-ratio", "0", "-allow", "0"]
    if job.start is not None:
        command += ["-mips", "start.txt"]
    if job.model.has_tiny_terms:
        command += ["-preprocess", "off"]
    if job.threads > 1:
        command += ["-threads", str(100 + min(job.threads, 99))]  # 100 + n asks for a repeatable search
    if sys.platform == "win32" and math.isfinite(job.remaining):
        # Elsewhere a signal stops it, which spares us the false "Infeasible" of its own time limit.
        command += ["-timeMode", "elapsed", "-sec", str(job.remaining)]
    command += ["-solve", "-solution", "solution.txt"]
    with (folder / "log.txt").open("wb") as log:
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        while job.remaining and not _ended(process, POLL_SECONDS):
            if (bound := read_bound((folder / "log.txt").read_text(errors="replace"))) < job.so_far.bound:
                job.found(bound=bound)
        if sys.platform != "win32":
            process.send_signal(signal.SIGINT)
        _ended(process, GRACE_SECONDS)
    finally:
        process.kill()
    return process.wait()


def _ended(process: subprocess.Popen[bytes], seconds: float) -> bool:
    until = time.monotonic() + seconds
    while process.poll() is None and time.monotonic() < until:
        time.sleep(0.002)
    return process.returncode is not None


def read_outcome(solution: str, log: str, n_variables: int, *, cut_short: bool) -> SolverResult:
    """Read a solution file: a verdict, then index, name, value and cost of each variable that is not 0."""
    verdict, *lines = solution.splitlines()
    if "infeasible" in verdict.lower():
        return SolverResult() if cut_short else INFEASIBLE
    if not verdict.startswith(("Optimal", "Stopped")):
        raise SolverError(f"CBC ended with {verdict!r}")
    if "no integer solution" in verdict:  # the values are then an LP's
        return SolverResult(bound=read_bound(log))
    values = np.zeros(n_variables)
    for line in lines:
        index, _, value, _ = line.removeprefix("**").split()
        values[int(index)] = float(value)
    if verdict.startswith("Optimal") and not cut_short:
        return SolverResult(Termination.OPTIMAL, values, -float(verdict.split()[-1]))
    return SolverResult(Termination.STOPPED, values, read_bound(log))


def read_bound(log: str) -> float:
    """The last bound in the log, raised by what its six or eight digits may hide."""
    figures = _BOUNDS.findall(log)
    if not figures or abs(bound := -float(figures[-1])) >= 1e30:
        return math.inf
    return bound + 1e-5 * abs(bound)
