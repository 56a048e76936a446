import re
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from office.models import AuditEntry, User
from office.services import audit

pytestmark = pytest.mark.django_db


@pytest.fixture
def entry():
    user = User.objects.create(username="Peña", role="staff")
    audit.record(user, "Paid %(amount)s", user, amount=Decimal("12.50"))
    return audit.history(user).get()


def test_an_entry_reads_as_a_sentence_and_is_found_without_accents(entry):
    assert entry.text == "Paid 12.50"
    assert entry.search_text == "pena 12.50"


@pytest.mark.parametrize("change", [lambda log: log.update(action="x"), lambda log: log.delete()])
def test_the_database_refuses_to_rewrite_the_log(entry, change):
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        change(AuditEntry.objects.all())


def test_an_entry_leads_to_its_record_if_that_has_a_page(client, entry, tomador):
    audit.record(None, "Seen", tomador)
    client.force_login(entry.user)
    assert "/admin/r/" not in client.get("/auditoria/?q=12.50").text
    link = re.search(r'/admin/r/[^"]+', client.get("/auditoria/").text)[0]
    assert client.get(link).url.endswith(tomador.get_absolute_url())
