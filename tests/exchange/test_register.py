import zipfile

import pytest

from atmo.errors import InputError
from atmo.exchange.importing import import_instance
from atmo.exchange.readers.rinf import read_rinf
from tests.exchange.sources import FEED, checks, conflicts, journey, passes, saved, tracks

# The example feed's line. Forest is missing, and Moor, Fork and Post are in no feed.
POINTS = {
    "XX1": ("Point Harbour Central", 10, 61.0010, 9.0, 3, 0),
    "XX2": ("Point Märket", 70, 61.05, 9.04, 2, 0),
    "XX3": ("Point Fork", 80, 61.08, 9.055, 1, 0),
    "XX4": ("Point Old Works", 20, 61.1101, 9.0701, 1, 1),
    "XX5": ("Point Lake", 70, 61.22, 9.17, 1, 0),
    "XX6": ("Point Post", 80, 61.25, 9.19, 1, 0),
    "XX7": ("Point Moor", 20, 61.28, 9.21, 2, 0),
    "XX8": ("Point Summit", 10, 61.33, 9.25, 2, 0),
}
SECTIONS = [
    (1, 2, 6.5, 2),
    (2, 3, 3.5, 2),
    (3, 4, 3.5, 1),
    (4, 5, 14, 1),
    (5, 6, 4, 1),
    (6, 7, 4, 1),
    (7, 8, 6, 1),
]


def register(points=POINTS, sections=SECTIONS):
    parts = [
        f'<OperationalPoint><OPName Value="{name}"/><UniqueOPID Value="{code}"/><OPType Value="{kind}"/>'
        f'<OPGeographicLocation Longitude="+{lon}" Latitude="{lat}"/>'
        f"{'<OPTrack/>' * running}{'<OPSiding/>' * sidings}</OperationalPoint>"
        for code, (name, kind, lat, lon, running, sidings) in points.items()
    ]
    parts += (
        f'<SectionOfLine><SOLOPStart Value="XX{start}"/><SOLOPEnd Value="XX{end}"/><SOLLength Value="{km}"/>'
        f"{'<SOLTrack/>' * count}</SectionOfLine>"
        for start, end, km, count in sections
    )
    return "\n".join(["<RINFData>", *parts, "</RINFData>"])


def load(folder, text, **options):
    return import_instance("gtfs", FEED, infrastructure=saved(folder, text, "rinf.xml"), **options)


def test_the_register_gives_tracks_lengths_loops_and_junctions(tmp_path):
    imported = load(tmp_path, register())
    km = {place.id: place.km for place in imported.instance.locations}
    assert list(km) == ["Harbour", "Market", "Point Fork", "Mill", "Forest", "Lake", "Point Moor", "Summit"]
    assert (km["Mill"], km["Summit"], km["Forest"]) == (13.5, 41.5, pytest.approx(20.2, abs=0.2))
    found = tracks(imported)
    assert [found[key] for key in ("HarbourMarket", "MarketPoint Fork", "MillPoint Fork", "ForestLake")] == [
        2,
        2,
        1,
        1,
    ]
    assert [found[key] for key in ("Harbour", "Point Fork", "Mill", "Lake", "Point Moor")] == [3, 2, 2, 1, 2]
    assert "Lake 06:43-06:44, (Point Moor 06:51), Summit 06:56" in journey(imported, "Local 06:15")
    assert ("Not in the register: 1 station (Forest)" in checks(imported), passes(imported)) == (True, True)


def test_a_zip_archive_gives_the_same(tmp_path):
    with zipfile.ZipFile(tmp_path / "XX.zip", "w") as archive:
        archive.writestr("export/RINF.XML", register().encode("utf-16"))
    assert (
        import_instance("gtfs", FEED, infrastructure=tmp_path / "XX.zip").data
        == load(tmp_path, register()).data
    )


def test_the_register_is_a_fact_and_the_table_goes_before_it(tmp_path):
    text = register(POINTS | {"XX4": ("Point Mill", 70, 61.11, 9.07, 1, 0)})
    assert conflicts(load(tmp_path, text)) == {"Mill"}
    imported = load(tmp_path, text, tracks=saved(tmp_path, "station,tracks\nMill,2\nPoint Moor,3\n"))
    assert (tracks(imported)["Point Moor"], passes(imported)) == (3, True)


def test_a_faulty_section_is_inferred_instead(tmp_path):
    imported = load(tmp_path, register().replace('"6.5"', '"6500"'))
    assert "line 10: SOLLength must be a number from 0 to 1000, got '6500'" in checks(imported)
    assert "Not in the register: 1 line (Harbour – Market)" in checks(imported)


def test_only_the_tracks_of_the_day_count(tmp_path):
    text = register().replace("<SOLTrack/>", '<SOLTrack ValidityDateStart="2030-01-01"/>', 1)
    assert tracks(load(tmp_path, text))["HarbourMarket"] == 1


def test_a_large_register_without_double_track_does_not_count_its_tracks(tmp_path):
    points = {f"XX{number}": (f"P{number}", 70, 50 + number / 100, 9, 1, 0) for number in range(201)}
    text = register(points, [(number, number + 1, 1, 1) for number in range(200)])
    assert {section.tracks for section in read_rinf(saved(tmp_path, text), None).sections.values()} == {0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<railml/>", "no RINF register"),
        (register()[:-5], r"not valid XML: .*line \d+"),
        ('<!DOCTYPE r [<!ENTITY a "aaaa">]>' + register(), "XML entities"),
        (register().replace('Latitude="6', 'Latitude="4'), "another country's"),
    ],
    ids=["other", "cut", "entities", "elsewhere"],
)
def test_errors(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)
