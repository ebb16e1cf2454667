"""Tables of rolling stock, for the physical model."""

from typing import NamedTuple

from atmo.formats.energy_cells import Known, bounded, read_rows
from atmo.formats.files import FilePath
from atmo.formats.tables import Columns, Record, load_table
from atmo.timetabling.energy.physics import Stock
from atmo.timetabling.model.instance import Instance

KMH = 1 / 3.6


class _Figure(NamedTuple):
    unit: str
    low: float
    high: float
    default: float  # of a regional multiple unit
    per_tonne: bool = False  # whether the default is


_FIGURES = {
    "mass": _Figure("t", 1, 1e5, 0),
    "power": _Figure("kW", 1, 1e5, 15, per_tonne=True),
    "force": _Figure("kN", 1, 1e4, 0.9, per_tonne=True),
    "max_speed": _Figure("km/h", 5, 600, 160),
    "resistance_a": _Figure("N", 0, 1e7, 12, per_tonne=True),
    "resistance_b": _Figure("N/(km/h)", 0, 1e5, 0.08, per_tonne=True),
    "resistance_c": _Figure("N/(km/h)²", 0, 1e3, 0.5),
    "braking": _Figure("m/s²", 0.05, 3, 0.7),
    "efficiency": _Figure("", 0.05, 1, 0.85),
    "regeneration": _Figure("", 0, 1, 0),
}
_COLUMNS = Columns(
    ("stock", "mass"),
    tuple(_FIGURES)[1:],
    {f"{name} {figure.unit}": name for name, figure in _FIGURES.items()} | {"top speed": "max_speed"},
)


def load_stock(path: FilePath, instance: Instance) -> dict[str, Stock]:
    known = Known("stock", (run.stock for section in instance.sections for run in section.runs))
    rows: dict[str, int] = {}

    def read(record: Record) -> tuple[str, Stock]:
        name = record.read("stock", known)
        if rows.setdefault(name, record.row) != record.row:
            raise record.error("stock", f"{name!r} is in row {rows[name]} too; keep one")
        return name, _stock(record)

    return dict(read_rows(load_table(path, _COLUMNS, "stock"), read))


def _stock(record: Record) -> Stock:
    def given(name: str) -> float:
        figure = _FIGURES[name]
        if record[name] or name == "mass":
            return bounded(record, name, figure.low, figure.high, figure.unit)
        return figure.default * (given("mass") if figure.per_tonne else 1)

    return Stock(
        mass=1000 * given("mass"),
        power=1000 * given("power"),
        force=1000 * given("force"),
        top_speed=KMH * given("max_speed"),
        resistance=(given("resistance_a"), given("resistance_b") / KMH, given("resistance_c") / KMH**2),
        braking=given("braking"),
        efficiency=given("efficiency"),
        regeneration=given("regeneration"),
    )
