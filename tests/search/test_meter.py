from kwsp.search.meter import Meter
from kwsp.search.progress import Budget


def test_a_step_gets_its_share_of_what_is_left_and_hands_back_its_count():
    meter = Meter(Budget(evaluations=1000))
    meter.evaluations = 200
    with meter.step(0.25) as step:
        assert (step.evaluations_left, step.monitor) == (200, meter.monitor)
        step.evaluations += 150
    assert meter.evaluations == 350
