"""A comparison's files, and the record of what it was made from. MLflow shows it while that holds."""

import contextlib
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from atmo.campaign.runs import digest
from atmo.campaign.scale import FrozenScales
from atmo.campaign.scoring import Plan
from atmo.campaign.store import Store

MANIFEST, PAGE, PLOTS = "comparison.json", "comparison.html", "comparison-plots"
PAIRS, CONFIGS, INSTANCES = "comparison.csv", "comparison-configs.csv", "comparison-instances.csv"
LATEX, INSTANCES_LATEX = "comparison.tex", "comparison-instances.tex"


class Manifest(BaseModel):
    format: Literal["atmo-comparison/1"] = "atmo-comparison/1"
    tables: str  # their digest, when they were compared
    plots: list[str]
    parameters: dict[str, str]
    metrics: dict[str, float | None]
    tags: dict[str, str]

    @staticmethod
    def load(folder: Path) -> "Manifest | None":
        """None if there is none that can be read: `atmo compare` makes it again."""
        try:
            return Manifest.model_validate_json((folder / MANIFEST).read_bytes())
        except (OSError, ValidationError):
            return None

    def plot_files(self, folder: Path) -> list[Path]:
        return sorted(path for path in (folder / PLOTS).glob("*.*") if path.stem in self.plots)

    def read_files(self, folder: Path) -> dict[str, bytes]:
        """Those to show in MLflow, by name."""
        paths = [folder / name for name in (PAGE, PAIRS, CONFIGS, INSTANCES, LATEX, INSTANCES_LATEX)]
        files = {}
        for path in paths + [path for path in self.plot_files(folder) if path.suffix == ".svg"]:
            with contextlib.suppress(OSError):
                files[path.name] = path.read_bytes()
        return files


def tables_digest(store: Store, plan: Plan) -> str:
    """It changes whenever a row or a score of the tables can have changed."""
    records = (store.get(key) for keys in plan.keys.values() for key in keys)
    starts = [record and record.started for record in records]  # a run that is done again keeps its key
    return digest([plan, starts, FrozenScales(store.folder).digest()])
