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


def test_an_elite_that_a_pool_shuts_out_would_not_have_survived():
    rng, shut_out = np.random.default_rng(0), 0
    for _ in range(300):
        pool, spacing = Pool(), rng.integers(8)
        *members, newcomer = (Elite(rng.integers(9), np.zeros(1, int), rng.integers(40, size=1)) for _ in range(4))
        for elite in members:
            pool = pool.with_added(elite)
        if pool.shuts_out(newcomer.cost, spacing):
            assert newcomer not in pool.with_added(newcomer).survivors(3, spacing).elites
            shut_out += 1
    assert shut_out > 20
