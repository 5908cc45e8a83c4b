import numpy as np
import pytest

from kwsp.search.pool import Elite, Pool


@pytest.mark.parametrize(("spacing", "costs"), [(0, [1, 2, 3]), (5, [1, 3, 4]), (25, [1, 4, 3])])
def test_survivors_are_the_best_that_keep_their_distance_and_then_the_farthest(spacing, costs):
    pool = Pool()
    for cost, place in ((3, 10), (1, 0), (4, 30), (2, 2)):
        pool = pool.with_added(Elite(cost, np.zeros(1, int), np.array([place])))
    left = pool.survivors(3, spacing)
    places = np.array([elite.place[0] for elite in left.elites])
    assert [elite.cost for elite in left.elites] == costs
    assert (left.distances == abs(places[:, None] - places)).all()
