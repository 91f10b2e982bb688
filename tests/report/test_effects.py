from itertools import product

import numpy as np
import pytest
from scipy.stats import qmc

from finsweep.postprocess.compare.effects import Factor, split_variance

# For 100 + 3a + 2b + ab + abc on levels of -1 and 1, each term's variance is its coefficient squared.
CORNERS = np.array(list(product([-1.0, 1.0], repeat=3)))


def split(points, figure):
    return split_variance({key: Factor(x) for key, x in zip("abc", points.T, strict=False)}, figure)


def test_a_full_factorial_is_split_exactly_in_any_order():
    points = np.random.default_rng(1).permutation(CORNERS)
    a, b, c = points.T
    found = split(points, 100 + 3 * a + 2 * b + a * b + a * b * c)
    assert found.exact
    expected = {("a",): 9, ("b",): 4, ("c",): 0, ("a", "b"): 1, ("a", "c"): 0, ("b", "c"): 0}
    assert found.shares == pytest.approx({term: part / 15 for term, part in expected.items()})
    assert found.rest == pytest.approx(1 / 15)
    assert found.means["a",] == pytest.approx([97, 103])
    assert found.means["a", "b"] == pytest.approx(np.array([[96, 98], [100, 106]]))


def test_missing_cases_do_not_lend_one_keys_effect_to_another():
    points = np.array(list(product([-1.0, 0, 1], repeat=3)))
    points = points[(points[:, 0] < 1) | (points[:, 2] < 1)]  # plain means would now show an effect of c
    a, b, _ = points.T
    found = split(points, 100 + 3 * a + 2 * b + 3 * a * b)
    assert not found.exact
    # Three levels have variance 2/3, so the terms have 6, 8/3 and 4.
    assert [found.shares[term] for term in [("a",), ("b",), ("a", "b")]] == pytest.approx(
        [9 / 19, 4 / 19, 6 / 19]
    )
    assert found.means["c",] == pytest.approx([100] * 3)
    assert found.means["a", "b"][2, 0] == pytest.approx(100 + 3 - 2 - 3)


def test_a_sample_gives_sobols_indices():
    points = qmc.Sobol(2, seed=0).random(32)
    found = split(points, points.prod(axis=1))  # xy on the unit square has indices of 3/7, 3/7 and 1/7
    assert not found.exact
    assert list(found.shares.values()) == pytest.approx([3 / 7, 3 / 7, 1 / 7], abs=0.01)


def test_categories_have_no_order():
    x, kind = np.random.default_rng(0).random(30), np.arange(30.0) % 3
    factors = {"x": Factor(x), "kind": Factor(kind, ("copper", "steel", "aluminium"))}
    found = split_variance(factors, x + np.array([5, 1, 3])[kind.astype(int)])
    assert np.diff(found.means["kind",]) == pytest.approx([-4, 2])


def test_designs_that_cannot_give_effects_are_refused():
    rng = np.random.default_rng(0)
    x, points = np.linspace(1, 2, 20), rng.random((30, 3))
    assert "change together" in split(np.column_stack([x, 2 * x]), x)
    assert "too few" in split(points[:4], points[:4, 0])
    assert "left-out cases" in split(points, rng.random(30))
    assert "varies by under" in split(CORNERS, 100 + 1e-3 * CORNERS[:, 0])
