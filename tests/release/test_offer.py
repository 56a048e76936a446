"""A program written against a release keeps working."""

import pytest

from tests.release import codes, commands, names, web
from tests.release.breaks import assert_none, broken_calls, lost_items


def test_public_names_and_settings(release):
    assert_none(names.name_breaks(release["names"]))


def test_routes(release):
    assert_none(web.route_breaks(release["routes"]))


def test_the_api(release):
    assert_none(web.operation_breaks(release["api"], web.operations()))


def test_commands_and_their_flags(release):
    released = release["commands"]
    calls = broken_calls(released["signatures"], commands.signatures())
    assert_none([*calls, *lost_items(released["flags"], commands.flags())])


@pytest.mark.django_db(transaction=True)
def test_the_json_keys_of_commands(release, own_folders, tmp_path):
    assert_none(lost_items(release["json_keys"], commands.json_keys(tmp_path)))


def test_tasks(release):
    assert_none(broken_calls(release["tasks"], codes.tasks()))


def test_variables_beat_entries_and_the_codes_in_stored_rows(release):
    assert_none(lost_items(release["codes"], codes.codes()))
