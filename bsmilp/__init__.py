"""How far a selection is from the best possible one, provably."""

from __future__ import annotations

import importlib
import importlib.util
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bsmilp.base.version import __version__ as __version__

if TYPE_CHECKING:
    from bsmilp.base.quotas import Quota as Quota
    from bsmilp.errors import SolverError as SolverError
    from bsmilp.fewest_items import Fewest as Fewest
    from bsmilp.fewest_items import fewest as fewest
    from bsmilp.formulations import Formulation as Formulation
    from bsmilp.formulations import formulate as formulate
    from bsmilp.frontiers import Frontier as Frontier
    from bsmilp.frontiers import frontier as frontier
    from bsmilp.gap.methods import Method as Method
    from bsmilp.gap_reports import GapReport as GapReport
    from bsmilp.gap_reports import gap_report as gap_report
    from bsmilp.lotteries import Lottery as Lottery
    from bsmilp.lotteries import lottery as lottery
    from bsmilp.pickles import load_pickle as load_pickle
    from bsmilp.plans import save_plan as save_plan
    from bsmilp.results import Evaluation as Evaluation
    from bsmilp.results import Result as Result
    from bsmilp.services import Service as Service
    from bsmilp.services import describe_service as describe_service
    from bsmilp.services import plot_selection as plot_selection
    from bsmilp.solving import evaluate as evaluate
    from bsmilp.solving import solve as solve
    from bsmilp.study.report import StudyReport as StudyReport
    from bsmilp.study.running import run_study as run_study
    from bsmilp.worst import WorstCase as WorstCase
    from bsmilp.worst import worst_case as worst_case
    from instances.coverage import Coverage as Coverage
    from instances.custom import CustomUtility as CustomUtility
    from instances.errors import InputError as InputError
    from instances.errors import InputWarning as InputWarning
    from instances.examples import example as example
    from instances.facility import FacilityLocation as FacilityLocation
    from instances.generators import gaussian_blobs as gaussian_blobs
    from instances.generators import inapproximable as inapproximable
    from instances.generators import stochastic_block_model as stochastic_block_model
    from instances.influence.model import Influence as Influence
    from instances.instance import Instance as Instance
    from instances.oracle.oracle import Oracle as Oracle
    from instances.sources.loading import load as load

# Names load on first use, so that `bsmilp --help` and `import bsmilp` stay quick.
_HOMES = {
    "Coverage": "instances.coverage",
    "CustomUtility": "instances.custom",
    "Evaluation": "bsmilp.results",
    "FacilityLocation": "instances.facility",
    "Fewest": "bsmilp.fewest_items",
    "Formulation": "bsmilp.formulations",
    "Frontier": "bsmilp.frontiers",
    "GapReport": "bsmilp.gap_reports",
    "Influence": "instances.influence.model",
    "InputError": "instances.errors",
    "InputWarning": "instances.errors",
    "Instance": "instances.instance",
    "Lottery": "bsmilp.lotteries",
    "Method": "bsmilp.gap.methods",
    "Oracle": "instances.oracle.oracle",
    "Quota": "bsmilp.base.quotas",
    "Result": "bsmilp.results",
    "Service": "bsmilp.services",
    "SolverError": "bsmilp.errors",
    "StudyReport": "bsmilp.study.report",
    "WorstCase": "bsmilp.worst",
    "describe_service": "bsmilp.services",
    "evaluate": "bsmilp.solving",
    "example": "instances.examples",
    "fewest": "bsmilp.fewest_items",
    "formulate": "bsmilp.formulations",
    "frontier": "bsmilp.frontiers",
    "gap_report": "bsmilp.gap_reports",
    "gaussian_blobs": "instances.generators",
    "inapproximable": "instances.generators",
    "load": "instances.sources.loading",
    "load_pickle": "bsmilp.pickles",
    "lottery": "bsmilp.lotteries",
    "plot_selection": "bsmilp.services",
    "run_study": "bsmilp.study.running",
    "save_plan": "bsmilp.plans",
    "solve": "bsmilp.solving",
    "stochastic_block_model": "instances.generators",
    "worst_case": "bsmilp.worst",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bsmilp' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _refuse_hidden_packages() -> None:
    for name in ("instances", "approx"):
        spec = importlib.util.find_spec(name)
        found = spec.origin if spec else None
        if found and Path(found).resolve() != Path(__file__).resolve().parents[1] / name / "__init__.py":
            raise ImportError(f"{found} hides bsmilp's own package {name!r}; rename it")


_refuse_hidden_packages()
