"""A new declaration that follows from an endorsement."""

from typing import Any

from common.bulk import insert_rows
from office.models import User
from policies.models import Application, Parcel
from policies.services.declarations.pricing import (
    PARCEL_FIELDS,
    RECEIPT_FIELDS,
    parcel_rows,
    receipt_row,
)
from tariffs import rules

_INHERITED = (
    "line_id", "version_id", "tomador_id", "colectivo_id", "insured_id", "nif", "insurance_class",
    "tenure", "attested", "insured_count", "claim_free_years", "previous_premium", "is_substitute",
    "attested_via",
)  # fmt: skip
_DECLARED = ("modality", "signed_on", "late_signing_agreed", "granted_yield_kg_ha")


def declare_successor(
    old: Application,
    declaration: rules.Declaration,
    receipt: rules.Receipt,
    *,
    by: User | None,
    **fields: Any,
) -> Application:
    """Store a new application with the old one's insured, lender, assignee and beneficiary."""
    values = (
        {name: getattr(old, name) for name in _INHERITED}
        | {name: getattr(declaration, name) for name in _DECLARED}
        | dict(zip(RECEIPT_FIELDS, receipt_row(receipt, old.currency), strict=True))
    )
    new = Application.objects.create(
        **values | fields, parcel_count=len(declaration.parcels), entered_by=by
    )
    insert_rows(Parcel, PARCEL_FIELDS, parcel_rows(new.pk, declaration, receipt, old.currency))
    for payee in old.payees.all():
        payee.pk, payee.application = None, new
        payee.save(force_insert=True)
    return new
