import pytest

from policies.models import Application
from tests.parity.snapshots import assert_alike, differences, through_each
from tests.support import invented


def test_doors_start_from_the_same_office_and_only_named_differences_pass(enrol, staff):
    def door(by):
        return lambda entry: enrol(entry, by=by).application_ids

    doors = {"job": door(None), "command": door(None), "screen": door(staff)}
    outcomes = through_each(doors, invented.entry())

    assert not Application.objects.exists()
    assert len(outcomes["job"]["policies.application"]) == 1
    found = "\n".join(differences(outcomes))
    assert f"only by screen: entered_by_id={staff.pk}" in found
    assert "command" not in found
    assert_alike(outcomes, {"*.entered_by_id", "office.auditentry.user_id"})
    with pytest.raises(AssertionError, match=r"office\.auditentry"):
        assert_alike(outcomes, {"*.entered_by_id"})
    with pytest.raises(AssertionError, match="No such table or field"):
        assert_alike(outcomes, {"policies.application.colour"})
