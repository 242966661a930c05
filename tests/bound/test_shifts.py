import numpy as np

from wlp.bound import shifts


def test_a_decision_is_expected_to_do_what_it_has_done_on_average():
    seen = shifts.Shifts()
    assert seen.expected("close") is None
    for shift in [1.0, 0], [3.0, -3], [5.0, 0]:
        seen.note("close", np.array(shift))
    assert seen.expected("close").tolist() == [3, -1]
    assert seen.expected("open") is None


def test_the_decision_that_was_made_longest_ago_is_forgotten(monkeypatch):
    monkeypatch.setattr(shifts, "MAX_KEPT", 2)
    seen = shifts.Shifts()
    for decision in "abac":
        seen.note(decision, np.ones(1))
    assert [seen.expected(each) is None for each in "abc"] == [False, True, False]
