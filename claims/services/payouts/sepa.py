"""The SEPA credit transfer file (ISO 20022 pain.001)."""

import re
from datetime import datetime
from typing import NamedTuple
from xml.etree.ElementTree import SubElement

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _
from sepaxml import SepaTransfer
from stdnum import bic
from text_unidecode import unidecode

from claims.models import PaidTo, PayoutBatch, Transfer
from common.errors import Refusal
from common.identifiers import clean_iban, clean_nif
from office.services.demo import pool_detail

SCHEMA = "pain.001.001.09"
_OUTSIDE_CHARACTER_SET = re.compile(r"[^A-Za-z0-9/\-?:().,'+ ]")


class OrderingParty(NamedTuple):
    """The Agrupación's bank details, as the payer in a SEPA file."""

    name: str
    nif: str
    suffix: str
    iban: str
    bic: str


def sepa_text(text: str, limit: int) -> str:
    """Reduce text to the Latin set that every bank takes, with no outer or doubled slash."""
    plain = _OUTSIDE_CHARACTER_SET.sub(" ", unidecode(text))
    return re.sub("/+", "/", " ".join(plain.split())).strip("/ ")[:limit].strip("/ ")


def _suffix(text: str) -> str:
    return text if re.fullmatch("[0-9A-Z]{3}", text) else ""


def ordering_party() -> OrderingParty:
    """The pool as its bank knows it. Refuses, naming each setting that is missing or wrong."""
    cleaners = (lambda name: sepa_text(name, 70), clean_nif, _suffix, clean_iban, bic.validate)
    values = {}
    for field, clean in zip(OrderingParty._fields, cleaners, strict=True):
        try:
            values[field] = clean(settings.POOL_SUFFIX if field == "suffix" else pool_detail(field))
        except ValueError:
            values[field] = ""
    if wrong := [f"TEMPERO_POOL_{field.upper()}" for field, value in values.items() if not value]:
        raise Refusal(
            _("Euro batches need the Agrupación's bank details. Not set, or not valid: %(names)s.")
            % {"names": ", ".join(wrong)}
        )
    return OrderingParty(**values)


class _SpanishOrder(SepaTransfer):
    """Spanish banks know the initiating party by its NIF and suffix, which sepaxml leaves out."""

    def __init__(self, party: OrderingParty, reference: str, made_at: datetime) -> None:
        account = {"name": party.name, "IBAN": party.iban, "BIC": party.bic}
        super().__init__(account | {"currency": "EUR", "batch": True}, SCHEMA, clean=False)
        header = self._xml.find(f"{self.root_el}/GrpHdr")
        header.find("MsgId").text = f"{party.nif}-{reference}-{made_at:%Y%m%d%H%M}"
        header.find("CreDtTm").text = f"{made_at:%Y-%m-%dT%H:%M:%S}"
        node = header.find("InitgPty")
        for tag in ("Id", "OrgId", "Othr", "Id"):
            node = SubElement(node, tag)
        node.text = party.nif + party.suffix
        self.reference = reference

    def _finalize_batch(self) -> None:
        super()._finalize_batch()
        self._xml.find(f"{self.root_el}/PmtInf/PmtInfId").text = self.reference


def sepa_file(batch: PayoutBatch) -> bytes:
    """Write a batch's transfers as a pain.001 file, checked against the schema."""
    order = _SpanishOrder(ordering_party(), batch.reference, timezone.localtime())
    concepts = _concepts(batch)
    transfers = batch.transfers.filter(state__in=Transfer.ORDERED).order_by("pk")
    rows = transfers.values_list("pk", "paid_to", "name", "nif", "iban", "amount")
    for pk, paid_to, name, nif, iban, amount in rows:
        reference = Transfer.reference_of(pk)
        # Read on the payee's Spanish bank statement, whoever approves the batch.
        what = "Extorno de prima" if paid_to == PaidTo.REFUND else "Indemnizacion"
        concept = f"{what} seguro agrario {reference} {concepts.get(pk, '')}"
        payment = {
            "name": sepa_text(name, 70) or nif,
            "IBAN": iban,
            "amount": amount,
            "execution_date": batch.paid_on,
            "endtoend_id": reference,
            "description": sepa_text(concept, 140),
        }
        order.add_payment(payment)
    return order.export(validate=True)


def _concepts(batch: PayoutBatch) -> dict[int, str]:
    """A third party is told whose indemnity it is."""
    items = batch.items.filter(paid_to__in=(PaidTo.LENDER, PaidTo.ASSIGNEE, PaidTo.BENEFICIARY))
    rows = items.values_list(
        "transfer", "claim__application__nif", "claim__application__insured__name"
    )
    return {pk: f"{nif} {name}" for pk, nif, name in rows}
