"""Dispatching in the files of SBB's Train Schedule Optimisation Challenge."""

from pathlib import Path

from atmo.dispatching.model import Solution
from atmo.dispatching.sbb.checker import check_schedule
from atmo.dispatching.sbb.mapping import map_scenario
from atmo.errors import InputError
from atmo.formats import sbb_file
from atmo.formats.documents import Document
from atmo.kinds.dispatching import DispatchCase, Dispatching, Judgement


class Sbb(Dispatching):
    name = "sbb"
    side_files = ()

    def recognises(self, data: object) -> bool:
        return sbb_file.is_sbb(data)

    def read(self, document: Document) -> DispatchCase:
        scenario = sbb_file.read_scenario(document)
        try:
            return DispatchCase(*map_scenario(scenario, Path(document.source).stem))
        except InputError as error:
            raise InputError(f"{document.source}: {error}") from None

    def judge_file(self, case: DispatchCase, path: Path) -> Judgement:
        verdict = check_schedule(case.source.scenario, sbb_file.load_schedule(path), case.problem.closed)
        return Judgement(tuple(map(str, verdict.faults)), {"cost": verdict.objective})

    def read_solution(self, case: DispatchCase, path: Path) -> Solution:
        schedule = sbb_file.load_schedule(path)
        if faults := check_schedule(case.source.scenario, schedule).faults:
            raise InputError(f"{path}: it breaks a rule: {faults[0]}")
        solution: Solution = case.source.solution(schedule, case.problem)
        return solution

    def written(self, case: DispatchCase, solution: Solution) -> tuple[str, tuple[str, ...]]:
        schedule = case.source.schedule(solution)
        verdict = check_schedule(case.source.scenario, schedule, case.problem.closed)
        return sbb_file.schedule_text(schedule), tuple(map(str, verdict.faults))

    def restrict(self, case: DispatchCase, links: Path | None, closed: object) -> DispatchCase:
        if links:
            raise InputError(f"{links}: links go with DISPLIB problems; SBB's rules know no rolling stock.")
        return super().restrict(case, None, closed)
