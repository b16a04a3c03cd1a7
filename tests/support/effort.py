"""Marks the tests that only the deep profile has time for."""

import pytest
from hypothesis import settings


def skip_unless_deep():
    if settings().max_examples <= settings.get_profile("quick").max_examples:
        pytest.skip("runs with --hypothesis-profile=deep")
