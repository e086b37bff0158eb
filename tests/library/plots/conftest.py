import pytest

from lifemath.reports.pages import layout


@pytest.fixture
def undrawn(monkeypatch):
    """For tests of a report's words: its charts are worked out, but not drawn."""
    monkeypatch.setattr(layout, "svg", lambda chart, **_: "<svg></svg>")
