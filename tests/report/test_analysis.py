import pytest

from kwsp.model.control import Control
from kwsp.report import analysis
from kwsp.report.algorithm import brief, differences, weighted_sum
from kwsp.report.charts.axis import Window
from kwsp.report.charts.course import ProcessCourse
from kwsp.report.charts.timeline import Timeline
from kwsp.report.runs import find_runs, held_up_by, run_details, wait_sentence
from kwsp.report.summary import change
from kwsp.sim.simulate import simulate
from tests.report.plants import glaze_schedule, glazes, random_plant


@pytest.fixture
def timeline():
    return Timeline(glazes(), glaze_schedule(glazes()))


def test_machine_time_and_the_bottleneck(timeline):
    times = analysis.machine_times(timeline)
    assert [time[2:7] for time in times] == [(120, 20, 20, 50, 0), (60, 0, 0, 120, 30), (150, 0, 0, 60, 0)]
    assert analysis.bottleneck_sentence(times).startswith("Bottleneck: packing (K), working or changing over 71%")


def test_lateness(timeline):
    results = analysis.order_results(timeline)
    assert [result.lateness for result in results] == [10, -30, None]
    assert analysis.lateness_sentence(timeline, results) == "Late: 1 of 2 with a due date. The worst is A, by 10."


def test_queues_tanks_and_events(timeline):
    course = ProcessCourse(timeline)
    levels = {level.title: level for level in course.levels}
    assert course.events.tolist() == [0, 60, 80, 110, 120, 140, 150, 160, 210]
    assert [course.event_after(80, steps) for steps in (-1, 1, 99)] == [60, 110, 210]
    assert [levels["packing queue"].at(instant) for instant in (59, 60, 110, 140, 160)] == [0, 1, 0, 1, 0]
    assert course.contents(levels["reactors/1 tank"], 80) == ("4 of 5", "B")
    assert levels["reactors/1 tank"].peaks(Window.whole(210, 3)).tolist() == [4, 4, 0]
    assert [course.machine_state(row, 140)[0] for row in timeline.machine_rows] == ["blocked", "down", "working"]
    assert course.happenings(110) == ["K ends order A", "K starts order B"]


def test_a_run_is_explained_without_the_simulators_notes(timeline):
    assert wait_sentence(timeline, 4) == "Waited 50."
    assert held_up_by(timeline, 4) == "Order A held K until 110."
    assert held_up_by(timeline, 3) == "Its input came from mix on R1 at 60."
    assert run_details(timeline, 2) == ["Changeover from 60.", "Then blocked the machine for 20."]


def test_search_prefers_whole_names_and_combines_words(timeline):
    assert find_runs(timeline, "a") == [0, 3]
    assert find_runs(timeline, "pac c") == [5]
    assert find_runs(timeline, "nothing") == find_runs(timeline, " ") == []


@pytest.mark.parametrize("seed", range(12))
def test_figures_agree_with_the_measures_and_the_tanks_hold(seed):
    project = random_plant(seed)
    timeline = Timeline(project, schedule := simulate(project))
    times = analysis.machine_times(timeline)
    assert sum(time.changeover for time in times) == schedule.measures["changeover_time"]
    assert all(min(time[2:]) >= 0 for time in times)
    assert sum(max(result.lateness, 0) for result in analysis.order_results(timeline)) == schedule.measures["tardiness"]
    for level in ProcessCourse(timeline).levels:
        assert level.at(timeline.end) == 0
        assert level.kind != "tank" or level.peak <= level.capacity


def test_algorithms_in_words():
    plain = Control.model_validate({"lot_size": {"maximum": 4, "w12": 3}})
    tuned = Control.model_validate({"lot_size": {"maximum": 2}, "groups": {"b": {"rule": "H1"}}})
    assert weighted_sum({"time": -1, "volume": 2.5, "age": 0}) == "-time + 2.5*volume"
    assert brief(plain) == "max lot 4, fifo"
    assert differences(plain, tuned, ["a", "b"]) == [
        ("Priority, b", "fifo", "H1: -time - changeover"),
        ("Size maximum", "4", "2"),
    ]
    assert brief(Control.model_validate({"priority": {"rule": "absent-plug-in"}})) == "absent-plug-in"


def test_a_change_is_judged_by_the_direction_of_the_objective():
    assert change(200, 150) == "-50 (25.0% better)"
    assert change(200, 150, maximised=True) == "-50 (25.0% worse)"
    assert change(0, 3) == "+3 (worse)"
