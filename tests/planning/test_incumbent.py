"""What the incumbent does with bounds and with time spent compiling."""

import time

import pytest

from graphkit.methods.settings import Settings
from graphkit.planning.compilation import MOST_GRANTED_S, Stopwatch
from graphkit.planning.incumbent import CONTRADICTION, Incumbent
from graphkit.problem.problem import problem_of
from tests.farms import small_farm, valid_layouts


@pytest.mark.parametrize("bound_first", [True, False])
def test_a_bound_above_a_valid_layout_is_dropped_with_a_warning(bound_first):
    study = small_farm(1, 3)
    best = valid_layouts(study)[0]
    incumbent = Incumbent(problem_of(study), Settings(), time.monotonic(), Stopwatch())
    steps = [lambda: incumbent.offer(best), lambda: incumbent.prove(1.01 * best.value)]
    steps[bound_first]()
    with pytest.warns(RuntimeWarning, match=CONTRADICTION):
        steps[not bound_first]()
    incumbent.prove(0.9 * best.value)
    assert {row["bound"] for row in incumbent.history()} == {None}
    assert CONTRADICTION in incumbent.warnings[0]


def test_a_compiler_that_never_ends_extends_the_time_limit_only_so_far(monkeypatch):
    watch, now_s = Stopwatch(), time.monotonic()
    incumbent = Incumbent(problem_of(small_farm(1, 3)), Settings(time_limit=5), now_s, watch)
    watch.switch(True)
    monkeypatch.setattr(time, "monotonic", lambda: now_s + 1e5)
    assert incumbent.deadline_s == pytest.approx(now_s + 5 + MOST_GRANTED_S)
