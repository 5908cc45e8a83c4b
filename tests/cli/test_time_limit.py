import pytest

from kwsp.cli.time_limit import TimeLimit
from kwsp.search.progress import Budget


@pytest.mark.parametrize(
    ("asked", "reading", "left"),
    [
        (Budget(seconds=10, seed=3), 0.9, Budget(seconds=10, seed=3)),
        (Budget(seconds=10, seed=3), 4, Budget(seconds=7, seed=3)),
        (Budget(), 4, Budget(seconds=7)),
        (Budget(seconds=10), 60, Budget(seconds=2.5)),
        (Budget(evaluations=100), 60, Budget(evaluations=100)),
    ],
)
def test_reading_for_more_than_a_second_counts_against_the_limit(asked, reading, left, monkeypatch):
    monkeypatch.setattr("time.monotonic", lambda: 0)
    limit = TimeLimit(asked)
    monkeypatch.setattr("time.monotonic", lambda: reading)
    assert limit.left() == left
