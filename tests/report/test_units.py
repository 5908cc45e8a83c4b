import random

import numpy as np
import pytest

from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.report.charts.axis import Window
from kwsp.report.charts.rows import RowClock
from kwsp.report.units import deadline_words, instant_words, length_words, objective_words, span_words


def project(**fields):
    return Project.model_validate({"start": "2027-03-01 06:00", **fields})


@pytest.mark.parametrize(
    ("fields", "value", "words"),
    [
        ({"objective": "tardiness", "time_unit": "s"}, 123_600, "34 h 20 min late"),
        ({"objective": "tardiness"}, 0, "nothing late"),
        ({"objective": "late_orders"}, 1, "1 late order"),
        ({"objective": "makespan", "time_unit": "d"}, 12, "all done in 12 d"),
        ({"objective": "makespan", "start": None}, 736, "makespan 736"),
        ({"objective": "makespan + 2 * tardiness"}, 90, "objective 90"),
    ],
)
def test_the_objective_in_words(fields, value, words):
    assert objective_words(project(**fields), value) == words


def test_lengths_read_back_and_dates_name_their_day():
    clock, draw = Clock(project()), random.Random(1)
    for amount in (draw.randrange(50_000) for _ in range(50)):
        assert clock.parse_duration(length_words(clock, amount)) == amount
    assert (instant_words(clock, 1080), deadline_words(clock, 1080)) == ("Tue 2 Mar 00:00", "Mon 1 Mar 24:00")
    assert span_words(clock, 0, 60) == "Mon 1 Mar 06:00 to 07:00"
    assert instant_words(clock, 366 * 1440) == "Wed 1 Mar 2028 06:00"


@pytest.mark.parametrize("seed", range(5))
def test_each_cell_of_a_folded_window_holds_the_same_open_time(seed):
    draw = random.Random(seed)
    fold = RowClock((begin := draw.randrange(900), begin + draw.randrange(1, 60)) for _ in range(8))
    window = Window.whole(1000, 40, 0, fold).zoomed(2, draw.randrange(1000))
    assert np.diff(fold.at(window.edges)) == pytest.approx([window.scale] * 40)
    assert window.cells(window.middles).tolist() == list(range(40))
