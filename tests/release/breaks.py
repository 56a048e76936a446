"""Comparing a release's lists with today's, and reporting every break at once."""

import pytest

from tests.release.calls import call_breaks


def lost_items(released, current):
    for group, items in released.items():
        yield from (
            f"{group}: {it}: it is gone" for it in items if it not in current.get(group, ())
        )


def broken_calls(released, current):
    for name, before in released.items():
        changes = call_breaks(before, current[name]) if name in current else ["it is gone"]
        yield from (f"{name}: {change}" for change in changes)


def assert_none(breaks):
    if found := list(breaks):
        pytest.fail("\n  ".join([f"Breaks with the release: {len(found)}", *found]), pytrace=False)
