"""What a workbook tells the planner about a column: its meaning, its unit, and the values to choose from."""

from typing import get_args

from pydantic import BaseModel

from atmo.exchange.tables.cells import CLOCK, FLAG, WORD
from atmo.exchange.tables.layout import Layout
from atmo.formats.table_files import Guidance
from atmo.timetabling.model import instance as model
from atmo.timetabling.model.short_form import Service, ShortSection

_MODELS: dict[str, tuple[type[BaseModel], ...]] = {
    "": (model.Instance,),
    "locations": (model.Location,),
    "tracks": (model.Track,),
    "sections": (model.Section, ShortSection),
    "runs": (model.Run,),
    "headway_rules": (model.HeadwayRule,),
    "curves": (model.Curve,),
    "groups": (model.Group, Service),
    "calls": (model.Call,),
    "demand": (model.Demand,),
    "links": (model.Link,),
    "closures": (model.Closure,),
    "delays": (model.Delay,),
}
_SHEETS = {"section": "sections", "train": "trains"} | dict.fromkeys(
    ("station", "from", "to", "origin", "destination"), "stations"
)
_LAST_ROW = 20_001


def guidance(layout: Layout, column: str) -> Guidance:
    sheet = "trains" if layout.name == "links" and column in ("from", "to") else _SHEETS.get(column)
    ids = f"{sheet}!$A$2:$A${_LAST_ROW}" if sheet and sheet != layout.name else ""
    field = next((field for field in layout.fields if column in field.columns), None)
    if field is None:
        return Guidance(choices=ids)
    known = {
        info.alias or name: info for one in _MODELS[layout.key] for name, info in one.model_fields.items()
    }
    info = known.get(field.key)
    meaning = (info and info.description) or ""
    if column.endswith(("_latest", "_max")):
        meaning = f"The upper end of {field.key}, if that is a range."
    meaning = meaning.replace(": one time or [low, high]", "")
    words = (
        ["yes", "no"]
        if field.value is FLAG
        else _words(info.annotation)
        if info and field.value is WORD
        else []
    )
    number_format = "[hh]:mm:ss" if field.value is CLOCK else field.value.number_format
    return Guidance(
        f"{meaning} {field.value.note}".strip(), number_format, f'"{",".join(words)}"' if words else ids
    )


def _words(annotation: object) -> list[str]:
    """The values of a `Literal`, also if it is optional."""
    return (
        [annotation]
        if isinstance(annotation, str)
        else [word for part in get_args(annotation) for word in _words(part)]
    )
