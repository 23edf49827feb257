from itertools import count

import pytest

from sklearn_rankdepth._utils import _progress


def test_a_long_loop_is_announced_once(monkeypatch, recwarn):
    monkeypatch.setattr(_progress, "monotonic", count().__next__)  # A second for each step.
    assert list(_progress.with_forecast(range(60), 60, "Wait.")) == list(range(60))
    assert not recwarn
    with pytest.warns(_progress.LongJobWarning, match="needs 10 min more. Wait.") as caught:
        list(_progress.with_forecast(range(600), 600, "Wait."))
    assert len(caught) == 1
