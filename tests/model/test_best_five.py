from kwsp.model.best_five import Memory, Solution
from tests.report.plants import glaze_schedule, glazes, scheduled


def filled(project, delays, memory=None):
    memory = memory or Memory()
    for delay in delays:
        memory = memory.offer(Solution(project, glaze_schedule(project, delay)))
    return memory


def values(solutions, project):
    return [solution.value(project) for solution in solutions]


def test_keeps_the_five_best_in_order():
    project = glazes()
    assert values(filled(project, [6, 2, 5, 9, 0, 1, 3]).ranked(project), project) == [210, 211, 212, 213, 215]


def test_the_same_runs_in_another_order_are_a_duplicate():
    project = glazes()
    memory = filled(project, [0])
    assert memory.offer(Solution(project, scheduled(project, glaze_schedule(project).runs[::-1]), "tabu")) is memory


def test_a_proof_replaces_its_unproven_twin():
    project = glazes()
    proven = Solution(project, glaze_schedule(project).model_copy(update={"optimal": True}), "exact")
    assert filled(project, [0]).offer(proven).solutions == (proven,)


def test_another_objective_ranks_again_without_making_them_out_of_date():
    project = glazes()
    memory = filled(project, [9, 0])
    judged = project.model_copy(update={"objective": "tardiness"})
    assert values(memory.current(project), project) == [210, 219]
    assert values(memory.current(judged), project) == [219, 210]


def test_throughput_follows_the_horizon_and_is_maximised():
    memory = filled(glazes(), [9, 0])
    judged = glazes(objective="throughput", horizon=215)
    assert values(memory.current(judged), judged) == [3, 2]


def test_an_edit_loses_none_and_undoing_it_makes_them_current_again():
    old = glazes()
    new = old.model_copy(update={"orders": [order.model_copy(update={"weight": 2}) for order in old.orders]})
    memory = filled(new, range(7), filled(old, range(10, 15)))
    assert values(memory.current(new), new) == [210, 211, 212, 213, 214]
    assert values(memory.out_of_date(new), new) == values(memory.current(glazes()), old) == [220, 221, 222, 223, 224]
