"""The changes that a variants file can name, and the keys that go with each."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

from atmo.errors import InputError, shown, suggestion
from atmo.formats.field_errors import explain
from atmo.formats.instance_file import parse_instance
from atmo.timetabling.model.changes import tracks, trains
from atmo.timetabling.model.changes.draft import ORIGIN, Fields, chosen, editable, plain
from atmo.timetabling.model.changes.loops import add_loop
from atmo.timetabling.model.changes.works import Works, close_track
from atmo.timetabling.model.field_types import Amount, Id, NotBoolean, OneOrMore, Seconds
from atmo.timetabling.model.instance import Instance

_Ids, _Trains = OneOrMore[Id], OneOrMore[Annotated[int, NotBoolean]]
_Priority = Annotated[Amount, Field(gt=0)]
_PARTS = ("locations", "sections", "groups", "links")


class _Change(NamedTuple):
    """`apply` takes the draft, what the change chooses, and the further keys that were given."""

    apply: Callable[..., None]
    keys: dict[str, Any] = {}  # noqa: RUF012  # their types
    required: tuple[str, ...] = ()


def apply_changes(instance: Instance, changes: Iterable[object]) -> Instance:
    """The instance after a list of changes, each as a variants file gives it. Raises `InputError`."""
    data = editable(instance)
    for change in changes:
        apply_change(data, change)
    return parse_instance(plain(data), "the variant")


def apply_change(data: Fields, change: object) -> None:
    if not isinstance(change, dict) or not change:
        raise InputError(f"a change has one of {', '.join(_CHANGES)}, got {shown(change)}")
    verbs = [key for key in change if key in _CHANGES]
    if len(verbs) > 1:
        raise InputError(f"{' and '.join(verbs)} are changes of their own; give each its own entry")
    if not verbs:
        first = str(next(iter(change)))
        raise InputError(f"unknown change {shown(first)}{suggestion(first, _CHANGES)}")
    given, rule = change[verbs[0]], _CHANGES[verbs[0]]
    names = given if isinstance(given, list) else [given]
    wanted = given if isinstance(given, dict) else [*map(str, names)]  # JSON may hold an id as a number
    rule.apply(data, names if verbs == ["add_groups"] else wanted, **_further_keys(verbs[0], change))


def _further_keys(verb: str, change: Fields) -> Fields:
    rule, given = _CHANGES[verb], {key: value for key, value in change.items() if key != verb}
    if ("set" in given) != (verb in _PARTS):
        raise InputError(f"`set` goes with {', '.join(_PARTS)}, and each of these needs it")
    fields: dict[str, Any] = {
        key: (kind, ... if key in rule.required else None) for key, kind in rule.keys.items()
    }
    config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False)
    try:
        model: type[BaseModel] = create_model(verb, __config__=config, **fields)
        return model.model_validate(given).model_dump(exclude_unset=True)
    except ValidationError as error:
        causes = (f"{details['loc'][0]}: {explain(details, rule.keys)}" for details in error.errors())
        raise InputError(f"{verb}: {'; '.join(causes)}") from None


def _each(part: str, edit: Callable[..., None], *, with_draft: bool = False) -> Callable[..., None]:
    def apply(data: Fields, wanted: Any, **keys: Any) -> None:
        for item in chosen(data, part, wanted):
            edit(*([data, item] if with_draft else [item]), **keys)

    return apply


def _between(edit: Callable[..., None]) -> Callable[..., None]:
    def apply(data: Fields, wanted: Any, **keys: Any) -> None:
        if not isinstance(wanted, list) or len(wanted) != 2:
            raise InputError(f"this change takes its two ends, such as [Voss, Myrdal], got {shown(wanted)}")
        edit(data, *wanted, **keys)

    return apply


def _set(part: str) -> _Change:
    def apply(data: Fields, wanted: Any, set: Fields) -> None:
        if set.keys() & {"id", ORIGIN, "skip"}:
            raise InputError(f"`set` names fields of the {part}, but not id or skip")
        for item in chosen(data, part, wanted):
            item |= set
        _revalidate(data, plain(data))

    return _Change(apply, {"set": Fields}, ("set",))


def _add_groups(data: Fields, groups: list[Any]) -> None:
    whole = plain(data)
    _revalidate(data, whole | {"groups": whole["groups"] + groups})


def _revalidate(data: Fields, changed: Fields) -> None:
    """Later changes count on valid fields, in their usual form."""
    fresh = editable(parse_instance(changed, "after it"))
    origins = {group["id"]: group[ORIGIN] for group in data["groups"]}
    for group in fresh["groups"]:
        group[ORIGIN] = origins.get(group["id"], group[ORIGIN])
    for index, link in enumerate(fresh["links"]):
        link[ORIGIN] = data["links"][index][ORIGIN] if index < len(data["links"]) else None
    data |= fresh


def _close_track(data: Fields, origin: str, destination: str, **keys: Any) -> None:
    parse_instance(plain(data), "before it")
    close_track(data, Works(origin, destination, **keys))


def _cancel(data: Fields, wanted: Any, **keys: Any) -> None:
    names = [group["id"] for group in chosen(data, "groups", wanted)] if isinstance(wanted, dict) else wanted
    for name in names:
        trains.cancel(data, name, **keys)


def _remove_links(data: Fields, wanted: Any) -> None:
    gone = set(map(id, chosen(data, "links", wanted)))
    data["links"] = [link for link in data["links"] if id(link) not in gone]


_WORKS = dict.fromkeys(("start", "end", "max_delay", "crossing"), Seconds)
_CHANGES = {
    "double_track": _Change(_between(tracks.double_track)),
    "add_track": _Change(_each("locations", tracks.add_track, with_draft=True)),
    "add_loop": _Change(_between(add_loop), {"name": Id, "km": Amount}),
    "platforms_by_direction": _Change(_each("locations", tracks.platforms_by_direction, with_draft=True)),
    "close_track": _Change(
        _between(_close_track), _WORKS | {"priority": _Priority, "crossovers": _Ids}, ("start", "end")
    ),
    "add_groups": _Change(_add_groups),
    "remove_groups": _Change(lambda data, wanted: trains.remove_groups(data, chosen(data, "groups", wanted))),
    "cancel": _Change(_cancel, {"trains": _Trains}),
    "widen": _Change(
        _each("groups", trains.widen_windows), dict.fromkeys(("earlier", "later", "longer"), Seconds)
    ),
    "widen_link": _Change(_each("links", trains.widen_link), dict.fromkeys(("shorter", "longer"), Seconds)),
    "remove_links": _Change(_remove_links),
} | {part: _set(part) for part in _PARTS}
