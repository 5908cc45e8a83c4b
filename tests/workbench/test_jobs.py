import queue
import threading

from kwsp.screens.jobs import Lane, Stopped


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
