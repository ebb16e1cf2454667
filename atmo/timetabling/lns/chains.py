"""What a colony keeps between the tasks of its chains: where each stands, and the pheromone that they lay."""

from collections.abc import Collection, Mapping

import numpy as np

from atmo.timetabling.lns.pheromone import POPULATION, Deposit, laid
from atmo.timetabling.lns.task import Chain, Memory, Task, TaskResult


class Chains:
    def __init__(self) -> None:
        self._chains: dict[int, Chain] = {}
        self._deposits: list[Deposit] = []

    def memory_for(self, task: Task) -> Memory:
        """Pheromone counts only once its population is full, or all would follow the first timetable."""
        full = len(self._deposits) == POPULATION
        return Memory(
            self._chains.get(task.chain if task.parent is None else task.parent),
            [self._chains[mate].schedule for mate in task.mates if mate in self._chains],
            np.concatenate([deposit.trails for deposit in self._deposits]) if full else None,
        )

    def take(self, results: Mapping[int, TaskResult], needed: Collection[int]) -> None:
        """Keep the results of these chains, and forget the chains that are no longer needed."""
        for number, result in results.items():
            self._chains[number] = result.chain
            if result.deposit:
                self._deposits = laid(self._deposits, result.deposit)
        self._chains = {number: chain for number, chain in self._chains.items() if number in needed}
