"""A long import points at its user from its first row, and must not lock them out meanwhile."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction
from django.utils import timezone

from common.errors import Refusal
from common.foreign_keys import checking_keys
from office.models import AuditEntry
from office.services import account_mail, audit, second_step, users


@pytest.mark.postgres
@pytest.mark.django_db(transaction=True)
def test_an_account_can_be_used_while_its_import_runs(staff):
    def meanwhile():
        try:
            connection.cursor().execute("SET lock_timeout = '2s'")
            with pytest.raises(Refusal):
                second_step.verify(user=staff, code="000000")
            users.change_password(user=staff, password="una clave inventada y larga")
            users.update_profile(user=staff, email="inventado@example.org", language="en")
            users.invite(user=staff, by=None)
            account_mail.send_password_reset(email="inventado@example.org", now=timezone.now())
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as other, transaction.atomic(), checking_keys(AuditEntry):
        audit.record(staff, "Imported", staff)
        other.submit(meanwhile).result()
    staff.refresh_from_db()
    assert staff.email == "inventado@example.org"
