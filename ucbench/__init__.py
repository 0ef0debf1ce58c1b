"""Compare unit-commitment solvers head to head. The names here are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING

from ucbench.version import __version__ as __version__

if TYPE_CHECKING:
    from ucbench.api.cases import convert as convert
    from ucbench.api.running import compare as compare
    from ucbench.api.running import make_report as make_report
    from ucbench.api.running import solve as solve
    from ucbench.api.schedules import check as check
    from ucbench.api.schedules import dispatch as dispatch
    from ucbench.compiling.compiler import jit as jit
    from ucbench.encodings.decoder import Encoding as Encoding
    from ucbench.errors import InfeasibleCase as InfeasibleCase
    from ucbench.errors import InputError as InputError
    from ucbench.errors import Unsupported as Unsupported
    from ucbench.evaluation.scoring.scorer import Evaluation as Evaluation
    from ucbench.evaluation.scoring.scorer import FrontEvaluation as FrontEvaluation
    from ucbench.harness.result import Result as Result
    from ucbench.linear.description import LinearParts as LinearParts
    from ucbench.loading.cases import load_case as load_case
    from ucbench.loading.cases import save_case as save_case
    from ucbench.loading.generating import generate as generate
    from ucbench.plugin.objective import Objective as Objective
    from ucbench.plugin.run import Run as Run
    from ucbench.plugin.solver import Solver as Solver
    from ucbench.plugin.solver import solver as solver
    from ucbench.pricing.relaxation import Relaxation as Relaxation
    from ucbench.problem.problem import Problem as Problem
    from ucbench.problem.rules import SLACK as SLACK
    from ucbench.problem.rules import Load as Load
    from ucbench.problem.rules import Ramps as Ramps
    from ucbench.problem.rules import Timing as Timing
    from ucbench.problem.schedule import Schedule as Schedule
    from ucbench.referee.verdict import Verdict as Verdict
    from ucbench.referee.verdict import Violation as Violation
    from ucbench.report.comparison import Comparison as Comparison
    from ucbench.tuning.tune import Tuning as Tuning
    from ucbench.tuning.tune import tune as tune
    from ucbench.verification.outcome import Verification as Verification
    from ucbench.verification.verify import verify as verify

# Imported on first use, so that `--help` and `check` never wait for Numba or pandas.
_HOMES = {
    "check": "api.schedules",
    "compare": "api.running",
    "convert": "api.cases",
    "dispatch": "api.schedules",
    "make_report": "api.running",
    "solve": "api.running",
    "InfeasibleCase": "errors",
    "InputError": "errors",
    "Unsupported": "errors",
    "jit": "compiling.compiler",
    "Evaluation": "evaluation.scoring.scorer",
    "FrontEvaluation": "evaluation.scoring.scorer",
    "Verdict": "referee.verdict",
    "Violation": "referee.verdict",
    "load_case": "loading.cases",
    "save_case": "loading.cases",
    "generate": "loading.generating",
    "Result": "harness.result",
    "Encoding": "encodings.decoder",
    "LinearParts": "linear.description",
    "Objective": "plugin.objective",
    "Run": "plugin.run",
    "Solver": "plugin.solver",
    "solver": "plugin.solver",
    "Relaxation": "pricing.relaxation",
    "Problem": "problem.problem",
    "SLACK": "problem.rules",
    "Load": "problem.rules",
    "Ramps": "problem.rules",
    "Timing": "problem.rules",
    "Schedule": "problem.schedule",
    "Comparison": "report.comparison",
    "Tuning": "tuning.tune",
    "tune": "tuning.tune",
    "Verification": "verification.outcome",
    "verify": "verification.verify",
}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'ucbench' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"ucbench.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
