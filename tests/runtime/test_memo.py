import weakref
from dataclasses import dataclass

from atmo.runtime.memo import remember_last


@dataclass
class Thing:
    pass


def test_a_value_is_kept_for_the_same_object_and_only_while_that_lives():
    made, one, equal = remember_last(lambda _: Thing()), Thing(), Thing()
    assert made(one) is made(one)
    assert made(one) is not made(equal)
    value = weakref.ref(made(equal))
    del equal
    assert value() is None
