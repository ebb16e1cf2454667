"""Pareto fronts of conflict-free railway timetables.

The names in `__all__` are the public API. Each is imported at its first use, so `import atmo` is quick.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from atmo.api.dispatching import dispatch, save_dispatch
    from atmo.api.experiments import compare, run_campaign, status, tune
    from atmo.api.timetabling import save_results, solve
    from atmo.campaign.comparison.publishing import Comparison
    from atmo.campaign.driver import CampaignResult
    from atmo.campaign.loading import CampaignTables, load_campaign_tables
    from atmo.campaign.status import Status
    from atmo.dispatching.run import DispatchRun
    from atmo.dispatching.solver import DispatchResult
    from atmo.errors import InputError, InputWarning
    from atmo.exchange.export.gtfs import Feed
    from atmo.exchange.export.writing import export_timetable
    from atmo.exchange.importing import Imported, import_instance, save_imported
    from atmo.exchange.tables.writing import save_tables
    from atmo.formats.instance_file import load_instance, parse_instance, save_instance
    from atmo.formats.result_folder import load_results
    from atmo.formats.timetable_csv import load_timetable, save_timetable
    from atmo.runtime.executor import WorkerError
    from atmo.timetabling.analysis.vehicles import vehicles_of
    from atmo.timetabling.checker.verdict import Verdict, check_timetable
    from atmo.timetabling.delays.punctuality import Simulation, simulate
    from atmo.timetabling.generator import Generated, generate, generate_suite
    from atmo.timetabling.model.alone import timetable_alone
    from atmo.timetabling.model.instance import Instance
    from atmo.timetabling.model.timetable import Row, Timetable, Values
    from atmo.timetabling.result import Diagnosis, Progress, Result, Solution
    from atmo.timetabling.run import SolverRun
    from atmo.timetabling.solver import Solver
    from atmo.tuning.findings import Findings

__version__ = "0.1.0"

__all__ = [
    "CampaignResult",
    "CampaignTables",
    "Comparison",
    "Diagnosis",
    "DispatchResult",
    "DispatchRun",
    "Feed",
    "Findings",
    "Generated",
    "Imported",
    "InputError",
    "InputWarning",
    "Instance",
    "Progress",
    "Result",
    "Row",
    "Simulation",
    "Solution",
    "Solver",
    "SolverRun",
    "Status",
    "Timetable",
    "Values",
    "Verdict",
    "WorkerError",
    "check_timetable",
    "compare",
    "dispatch",
    "export_timetable",
    "generate",
    "generate_suite",
    "import_instance",
    "load_campaign_tables",
    "load_instance",
    "load_results",
    "load_timetable",
    "parse_instance",
    "run_campaign",
    "save_dispatch",
    "save_imported",
    "save_instance",
    "save_results",
    "save_tables",
    "save_timetable",
    "simulate",
    "solve",
    "status",
    "timetable_alone",
    "tune",
    "vehicles_of",
]

_HOMES = {
    "api.timetabling": ("save_results", "solve"),
    "campaign.comparison.publishing": ("Comparison",),
    "campaign.status": ("Status",),
    "campaign.loading": ("CampaignTables", "load_campaign_tables"),
    "campaign.driver": ("CampaignResult",),
    "api.experiments": ("compare", "run_campaign", "status", "tune"),
    "api.dispatching": ("dispatch", "save_dispatch"),
    "dispatching.run": ("DispatchRun",),
    "dispatching.solver": ("DispatchResult",),
    "errors": ("InputError", "InputWarning"),
    "exchange.export.gtfs": ("Feed",),
    "exchange.export.writing": ("export_timetable",),
    "exchange.importing": ("Imported", "import_instance", "save_imported"),
    "exchange.tables.writing": ("save_tables",),
    "formats.instance_file": ("load_instance", "parse_instance", "save_instance"),
    "formats.result_folder": ("load_results",),
    "formats.timetable_csv": ("load_timetable", "save_timetable"),
    "runtime.executor": ("WorkerError",),
    "timetabling.analysis.vehicles": ("vehicles_of",),
    "timetabling.checker.verdict": ("Verdict", "check_timetable"),
    "timetabling.delays.punctuality": ("Simulation", "simulate"),
    "timetabling.generator": ("Generated", "generate", "generate_suite"),
    "timetabling.model.alone": ("timetable_alone",),
    "timetabling.model.instance": ("Instance",),
    "timetabling.result": ("Diagnosis", "Progress", "Result", "Solution"),
    "timetabling.model.timetable": ("Row", "Timetable", "Values"),
    "timetabling.run": ("SolverRun",),
    "timetabling.solver": ("Solver",),
    "tuning.findings": ("Findings",),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"atmo.{module}"), name)
    raise AttributeError(f"module 'atmo' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
