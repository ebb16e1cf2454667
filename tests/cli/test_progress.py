from atmo.cli.progress import SearchActivity
from atmo.runtime.budget import Budget
from atmo.timetabling.result import Progress


def test_a_run_of_iterations_counts_them():
    search = SearchActivity(Budget(iterations=40))
    search.update(Progress("colonies", seconds=2, iterations=10, conflicts=1, front_size=3))
    assert (search.name, *search.status()) == ("Colonies", 0.25, "iteration 10 of 40, 1 conflict, front of 3")
