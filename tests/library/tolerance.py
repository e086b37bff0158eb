"""A relative tolerance that takes mpmath's numbers, and holds for tiny values too."""

import pytest


def near(expected, rel=1e-12):
    expected = [float(e) for e in expected] if isinstance(expected, list) else float(expected)
    return pytest.approx(expected, rel=rel, abs=1e-307)
