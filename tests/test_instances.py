"""The random instances that other tests rely on."""

import random

from hypothesis import given

from atmo.formats.field_errors import keys_of
from atmo.formats.instance_file import parse_instance
from atmo.timetabling.model import instance as model
from tests.instances import random_case, small_instances, with_energy
from tests.planning_fields import PLANNING_FIELDS


def keys_in(value):
    if isinstance(value, dict):
        return set(value) | keys_in(list(value.values()))
    return set().union(*map(keys_in, value)) if isinstance(value, list) else set()


def test_they_use_every_field():
    cases = ((rng, random_case(rng, fields=PLANNING_FIELDS)[0]) for rng in map(random.Random, range(30)))
    used = keys_in([with_energy(*case) for case in cases]) | {"timezone"}  # which only exports read
    for part in ("Instance", "Location", "Track", "Section", "HeadwayRule", "Run", "Group", "Call"):
        assert set(keys_of(getattr(model, part))) <= used


@given(small_instances(reversing=False))
def test_they_are_valid_and_reverse_only_if_asked(data):
    for group in parse_instance(data).groups:
        assert len({call.location for call in group.calls}) == len(group.calls)
