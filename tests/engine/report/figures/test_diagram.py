"""The layout of which result uses which."""

from itertools import combinations

from hypothesis import given, settings
from hypothesis import strategies as st

from verify.engine.report.figures.diagram import NODE_WIDTH, lay_out

PAIRS = st.tuples(st.integers(0, 19), st.integers(0, 19))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.sets(PAIRS.filter(lambda pair: pair[0] < pair[1]), min_size=1, max_size=40))
def test_every_arrow_points_down_and_no_boxes_overlap(pairs):
    diagram = lay_out({str(k): [str(a) for a, b in sorted(pairs) if b == k] for k in range(20)})
    at = diagram.centres
    assert set(diagram.paths) == {(str(a), str(b)) for a, b in pairs}
    assert all(at[used][1] < at[user][1] for used, user in diagram.paths)
    assert all(
        a[1] != b[1] or abs(a[0] - b[0]) > NODE_WIDTH for a, b in combinations(at.values(), 2)
    )
    assert all(NODE_WIDTH / 2 <= x <= diagram.width - NODE_WIDTH / 2 for x, _ in at.values())


def test_a_cycle_loses_one_arrow():
    assert len(lay_out({"a": ["a", "c"], "b": ["a"], "c": ["b"]}).paths) == 2


def test_absent_results_make_no_diagram():
    assert lay_out({"a": ["absent"], "b": []}) is None
