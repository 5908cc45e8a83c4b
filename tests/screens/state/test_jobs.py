import queue
import threading

from kwsp.model.control import Control
from kwsp.screens.state.jobs import Lane, Stopped
from kwsp.screens.state.session import Session
from tests.screens.sample import glazes


def test_only_the_newest_request_is_answered():
    posted, go, ran, answers = queue.Queue(), threading.Event(), [], []
    lane = Lane(posted.put)
    for number in range(4):
        lane.request(lambda number=number: (go.wait(), ran.append(number), number)[-1], answers.append, answers.append)
    go.set()
    while lane.busy:
        posted.get(timeout=30)()
    assert (ran, answers) == ([0, 3], [3])


def test_work_that_was_given_up_is_not_mistaken_for_the_next():
    posted, go, answers = queue.Queue(), threading.Event(), []
    lane = Lane(posted.put)
    lane.request(lambda: "old", answers.append, answers.append)
    late = posted.get(timeout=30)
    lane.give_up()
    lane.request(lambda: go.wait() and "new", answers.append, answers.append)
    late()
    go.set()
    posted.get(timeout=30)()
    assert isinstance(answers[0], Stopped) and answers[1:] == ["new"] and not lane.busy


def test_work_is_interrupted_when_it_is_replaced_or_given_up():
    posted, first, second, answers = queue.Queue(), threading.Event(), threading.Event(), []
    lane = Lane(posted.put)
    lane.request(first.wait, answers.append, answers.append, first.set)
    lane.request(second.wait, answers.append, answers.append, second.set)
    posted.get(timeout=30)()
    assert lane.busy and not second.is_set()
    lane.give_up()
    posted.get(timeout=30)()
    assert [type(answer) for answer in answers] == [Stopped]


def test_stopping_or_closing_reaches_the_simulator(monkeypatch):
    def run(simulator):
        while not simulator.should_stop():
            threading.Event().wait(0.01)
        raise Stopped("")

    monkeypatch.setattr("kwsp.sim.simulator.Simulator.run", run)
    for end in (Session.stop_job, Session.close):
        posted, answers = queue.Queue(), []
        session = Session(posted.put, print)
        session.run_simulation(glazes(), Control(), None, answers.append)
        end(session)
        posted.get(timeout=30)()
        assert not answers and not session.busy
