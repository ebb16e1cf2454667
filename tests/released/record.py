"""How version 0.1.0 wrote `interface.json` and the folders in `stored`. It runs on that version only."""

import json
import os
from pathlib import Path

from interface import commands, functions

import atmo
from atmo.formats.config_file import load_config
from atmo.kinds import KINDS

here, configs = Path(__file__).resolve().parent, Path(atmo.__file__).parents[1] / "configs"
parameters = {
    kind.catalogue.folder or "timetabling": {
        path.stem: load_config(path.stem, catalogue=kind.catalogue).parameters.model_dump(mode="json")
        for path in sorted((configs / kind.catalogue.folder).glob("*.yaml"))
    }
    for kind in KINDS[:2]
}
parts = {"functions": functions(), "commands": commands(), **parameters}
text = ",\n".join(
    f'"{part}": {{\n' + ",\n".join(f'  "{name}": {json.dumps(one)}' for name, one in rows.items()) + "\n}"
    for part, rows in parts.items()
)
(here / "interface.json").write_text(f"{{\n{text}\n}}\n")

os.chdir(here / "stored")
atmo.save_results(atmo.solve("line.yaml", changes={"front_size": 5}, iterations=2, workers=1), "solved")
for name in ("timetabling", "generated", "energy", "dispatching"):
    atmo.run_campaign(f"{name}.yaml", name, workers=1, mlflow=False)
for name in ("tune-default", "tune-paper"):
    atmo.tune(f"{name}.yaml", name, workers=1, mlflow=False)
for page in Path().glob("*/report.html"):  # no program reads them
    page.unlink()
