import datetime

import pytest

from atmo.errors import InputError
from atmo.exchange.importing import import_instance
from tests.exchange.sources import RAILML, checks, counts, journey, notes, passes, saved


def test_parts_join_into_a_train_that_reverses_after_midnight(tmp_path):
    imported = import_instance("railml", saved(tmp_path, RAILML))
    assert counts(imported) == {"7 (2)": 1, "8": 1, "7": 1}
    assert journey(imported, "7") == "A 23:50, (B 23:59:30), C 24:10-24:15, B 24:25-24:26, D 24:30"
    assert journey(imported, "8") == "D 08:00, B 08:04"
    assert (imported.instance.locations[0].name, imported.instance.groups[2].category) == ("Zürich", "IC")
    assert "Tuesday 2027-03-02, the busiest" in notes(imported)
    assert passes(imported)


@pytest.mark.parametrize(
    "options", [{"date": datetime.date(2027, 3, 1)}, {"routes": ["IC"]}, {"span": (40000, None)}]
)
def test_choices(tmp_path, options):
    imported = import_instance("railml", saved(tmp_path, RAILML), **options)
    assert [group.id for group in imported.instance.groups if group.type == "movable"] == ["7"]


def test_operating_codes_and_a_declared_encoding(tmp_path):
    text = RAILML.replace('bitMask="0100000"/>', '><operatingDay operatingCode="0001000"/></operatingPeriod>')
    (tmp_path / "old.xml").write_bytes(text.replace("UTF-8", "ISO-8859-1").encode("latin-1"))
    imported = import_instance("railml", tmp_path / "old.xml")
    assert "Thursday 2027-03-04" in notes(imported)
    assert imported.instance.locations[0].name == "Zürich"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<railml ", '<!DOCTYPE r [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><railml ', "XML entities"),
        ('version="2.2"', 'version="3.1"', "reads railML 2"),
        ("</trains>", "", r"not valid XML: mismatched tag: line \d+"),
        ('ocpRef="d"', 'ocpRef="x"', "trainPart 'p2': there is no ocp 'x'"),
        ('ref="p2"', 'ref="p9"', "train 'seven': there is no trainPart 'p9'"),
    ],
)
def test_errors_name_the_element(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        import_instance("railml", saved(tmp_path, RAILML.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("08:00:00", "8 o clock", "trainPart 'p3': times has departure='8 o clock'"),
        ("00:30:00", "00:20:00", "24:20:00 goes back in time"),
    ],
)
def test_a_faulty_train_is_left_out(tmp_path, old, new, message):
    assert message in checks(import_instance("railml", saved(tmp_path, RAILML.replace(old, new))))


def test_goods_trains_and_operational_stops_are_not_public(tmp_path):
    text = RAILML.replace('code="IC"', 'trainUsage="goods"').replace(
        "<stopDescription", '<stopDescription commercial="false"'
    )
    train = import_instance("railml", saved(tmp_path, text)).instance.groups[-1]
    assert (train.public, train.calls[3].public) == (False, False)
