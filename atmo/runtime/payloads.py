"""Values packed to travel between Ray's processes.

Left to itself, Ray delivers read-only arrays, for which Numba would compile every kernel again.
"""

import io
import pickle
from collections.abc import Callable
from typing import Any, TypeAlias

import ray
from ray.actor import ActorHandle

# Ray's references travel beside the bytes, where Ray can count them and free what nobody holds.
Payload: TypeAlias = tuple[bytes, list[Any]]

_PROTOCOL = 4  # protocol 5 would keep a read-only array read-only
_KEPT_VALUES = 12


class _Packer(pickle.Pickler):
    """Not Ray's cloudpickle, which makes a second `recarray` class where `numpy.rec` is not imported yet."""

    references: list[Any]

    def persistent_id(self, value: object) -> int | None:
        if not isinstance(value, (ray.ObjectRef, ActorHandle)):
            return None
        self.references.append(value)
        return len(self.references) - 1


class _Unpacker(pickle.Unpickler):
    references: list[Any]

    def persistent_load(self, position: int) -> Any:
        return self.references[position]


def pack(value: object) -> Payload:
    stream = io.BytesIO()
    packer = _Packer(stream, protocol=_PROTOCOL)
    packer.references = []
    packer.dump(value)
    return stream.getvalue(), packer.references


def unpack(payload: Payload) -> Any:
    unpacker = _Unpacker(io.BytesIO(payload[0]))
    unpacker.references = payload[1]
    return unpacker.load()


class ValueCache:
    """Keeps a few unpacked values. The larger a value, the longer it stays unused (GreedyDual caching)."""

    def __init__(self) -> None:
        self._values: dict[bytes, tuple[Any, int]] = {}
        self._credit: dict[bytes, int] = {}
        self._floor = 0

    def get(self, key: bytes, fetch: Callable[[], Payload]) -> Any:
        if key not in self._values:
            payload = fetch()
            self._make_room()
            self._values[key] = unpack(payload), len(payload[0])
        value, size = self._values[key]
        self._credit[key] = self._floor + size
        return value

    def _make_room(self) -> None:
        if len(self._values) >= _KEPT_VALUES:
            poorest = min(self._credit, key=self._credit.__getitem__)
            self._floor = self._credit.pop(poorest)
            del self._values[poorest]
