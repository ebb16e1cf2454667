"""What a folder still lacks of a campaign, and why."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from atmo.campaign.campaign_file import Campaign
from atmo.campaign.identity import given_values
from atmo.campaign.runs import Record, RunSpec
from atmo.campaign.scoring import Plan
from atmo.campaign.store import DamagedRunError, Store
from atmo.campaign.versions import differing, what_changed
from atmo.errors import counted

_NAMED_CHANGES = 5


@dataclass
class Backlog:
    plan: Plan
    keys: set[str] = field(default_factory=set)  # of the runs to do
    done: int = 0
    failed: int = 0  # and not to be tried again
    renamed: dict[str, RunSpec] = field(default_factory=dict)  # stored runs that now go by another key
    damaged: set[str] = field(default_factory=set)  # keys of stored runs that cannot be read
    notes: tuple[str, ...] = ()

    def by_instance(self) -> Counter[str]:
        return Counter({name: len(self.keys.intersection(keys)) for name, keys in self.plan.keys.items()})

    def apply(self, store: Store) -> None:
        """Make the folder agree with the plan, before any run."""
        store.forget(self.damaged)
        for key, spec in self.renamed.items():
            store.rename(key, spec.key, spec.config.name)
        self.plan.save(store)


def find_backlog(
    campaign: Campaign, store: Store | None, *, retry_failed: bool = False, redo_outdated: bool = False
) -> Backlog:
    """Match the campaign's runs with the stored ones. Nothing is written."""
    plan = Plan(
        campaign.name, campaign.config_names, campaign.seeds, {case.name: [] for case in campaign.cases}
    )
    for spec in campaign.runs():
        plan.keys[spec.case.name].append(spec.key)
    if store is None:
        return Backlog(plan, {key for keys in plan.keys.values() for key in keys})
    matcher = _Matcher(Backlog(plan), store, retry_failed, redo_outdated)
    for spec in campaign.runs():
        matcher.match(spec)
    return replace(matcher.backlog, notes=tuple(matcher.notes()))


class _Matcher:
    def __init__(self, backlog: Backlog, store: Store, retry_failed: bool, redo_outdated: bool) -> None:
        self.backlog, self._store = backlog, store
        self._retry_failed, self._redo_outdated = retry_failed, redo_outdated
        self._changes: Counter[str] = Counter()
        self._outdated: Counter[str] = Counter()
        self._renamings: Counter[tuple[str, str]] = Counter()
        self._unasked: dict[tuple[str, int], list[Record]] = defaultdict(list)  # by instance and seed
        asked = {key for keys in backlog.plan.keys.values() for key in keys}
        for key in store.statuses():
            if key not in asked and (record := self._read(key)):
                place = record.conditions.instance, record.conditions.seed
                self._unasked[place].insert(0, record.brief())

    def match(self, spec: RunSpec) -> None:
        backlog, stored = self.backlog, self._read(spec.key)
        record = stored if stored and _has_given_values(stored, spec) else self._adopt(spec)
        if record is None:
            backlog.keys.add(spec.key)
            namesakes = (one for one in self._candidates(spec) if one.conditions.config == spec.config.name)
            if earlier := stored or next(namesakes, None):
                self._changes[_change(earlier, spec)] += 1
            return
        if outdated := what_changed(record, spec.config):
            self._outdated[outdated] += 1
        if (outdated and self._redo_outdated) or (record.error is not None and self._retry_failed):
            backlog.keys.add(spec.key)
        elif record.error is None:
            backlog.done += 1
        else:
            backlog.failed += 1

    def notes(self) -> Iterator[str]:
        for what, count in self._changes.most_common(_NAMED_CHANGES):
            yield f"Changed: {what}. Its runs are done anew ({count:,})."
        if len(self._changes) > _NAMED_CHANGES:
            yield f"And {len(self._changes) - _NAMED_CHANGES:,} more changes."
        for (old, new), count in self._renamings.most_common(_NAMED_CHANGES):
            yield f"Renamed: {old} to {new}. Its runs are kept ({count:,})."
        if damaged := self.backlog.damaged:
            yield f"Damaged: the files of {counted(len(damaged), 'run')}. What is lost is done anew."
        for cause, count in self._outdated.most_common(_NAMED_CHANGES):
            fate = "They are done anew." if self._redo_outdated else "They are kept."
            yield f"Outdated: {counted(count, 'run')} made with {cause}. {fate}"
        if self._outdated and not self._redo_outdated:
            mixing = "The tables will mix versions. " * bool(self.backlog.keys)
            yield f"{mixing}--redo-outdated replaces the outdated runs."
        if unasked := sum(map(len, self._unasked.values())):
            yield (
                f"Stored runs that the campaign no longer asks for ({unasked:,}) leave the tables."
                " They stay in the journal, and return if it asks for them again."
            )

    def _read(self, key: str) -> Record | None:
        try:
            return self._store.get_whole(key)
        except DamagedRunError:
            self.backlog.damaged.add(key)
            return None

    def _candidates(self, spec: RunSpec) -> list[Record]:
        """The stored runs on its instance and seed that nothing asks for, the latest first."""
        return self._unasked.get((spec.case.name, spec.seed), [])

    def _adopt(self, spec: RunSpec) -> Record | None:
        """A stored run that differs only in its configuration's name, or in how that was spelt out."""
        candidates = self._candidates(spec)
        record = next((one for one in candidates if _is_same_run(one, spec)), None)
        if record:
            candidates.remove(record)
            self.backlog.renamed[record.key] = spec
            if record.conditions.config != spec.config.name:
                self._renamings[record.conditions.config, spec.config.name] += 1
        return record


def _has_given_values(record: Record, spec: RunSpec) -> bool:
    """Setting a parameter back to its released default changes no key, but may change the run."""
    return not differing(record.conditions.parameters, given_values(spec.config))


def _is_same_run(record: Record, spec: RunSpec) -> bool:
    as_then = replace(spec, config=spec.config._replace(name=record.conditions.config))
    if as_then.key == record.key:
        return _has_given_values(record, spec)
    return as_then.conditions() == record.conditions and not what_changed(record, spec.config)


def _change(earlier: Record, spec: RunSpec) -> str:
    old, new = earlier.conditions, spec.conditions()
    if old.instance_hash != new.instance_hash:
        return f"instance {new.instance}"
    if old.objectives != new.objectives:
        return "the list of objectives"
    if old.workers != new.workers:
        return "the number of workers of a run"
    if (old.time_budget, old.iteration_budget) != (new.time_budget, new.iteration_budget):
        return "the budget"
    if old.solver != new.solver:
        return f"configuration {new.config} (its solver)"
    if spec.config.code and earlier.versions.get("solver") != spec.config.code.digest:
        return f"configuration {new.config} (its code)"
    unset = dict.fromkeys(given_values(spec.config))
    names = differing(unset | old.parameters, new.parameters)
    return f"configuration {new.config} ({names or 'its settings'})"
