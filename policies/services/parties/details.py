"""Editing the details of a tomador or an insured."""

from zlib import crc32

from django.db import transaction
from django.utils.translation import gettext_noop

from office.models import User
from office.services import audit
from policies.models import Insured, Tomador
from policies.services.locks import require_revision
from policies.services.parties.earlier import keep_earlier
from policies.services.parties.ibans import lock_holder, request_iban
from policies.services.parties.sheet_history import remember_party

CONTACT_FIELDS = ("name", "address", "phone", "email")


def revision_of(party: Insured | Tomador) -> int:
    """A number that moves whenever the details do, by whichever path they were changed."""
    values = [getattr(party, name) for name in (*CONTACT_FIELDS, "iban", "pending_iban")]
    return crc32(repr(values).encode())


@transaction.atomic
def update_party(
    *,
    party: Insured | Tomador,
    by: User | None,
    iban: str = "",
    revision: int | None = None,
    **contact: str,
) -> Insured | Tomador:
    """Change a party's details, and request any new IBAN.

    `contact` holds any of `CONTACT_FIELDS`; here a blank clears the detail.
    """
    lock_holder(party)
    require_revision(revision_of(party), revision)
    before = {name: getattr(party, name) for name in CONTACT_FIELDS}
    if changes := audit.changes(type(party), before, before | contact):
        remember_party(party)
        keep_earlier(type(party), [(party.pk, before, before | contact)], by)
        for name, value in contact.items():
            setattr(party, name, value)
        party.search_text = party.searchable(party.nif, party.name)
        party.save(update_fields=[*CONTACT_FIELDS, "search_text"])
        audit.record(by, gettext_noop("Details changed"), party, changes=changes)
    request_iban(holder=party, iban=iban, by=by)
    return party
