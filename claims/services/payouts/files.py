"""A batch's files. Each is made once, and kept."""

import hashlib

from django.conf import settings
from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from claims.models import BatchFile, PayoutBatch
from claims.services.payouts.documents import payment_list_pdf, payment_list_xlsx
from claims.services.payouts.sepa import sepa_file
from common.errors import Refusal
from common.money import Currency

Kind = BatchFile.Kind
_MAKERS = {Kind.SEPA: sepa_file, Kind.PDF: payment_list_pdf, Kind.XLSX: payment_list_xlsx}


def kinds_of(batch: PayoutBatch) -> list[Kind]:
    """The kinds of file that a batch offers: none until it is approved, SEPA only in euros."""
    if batch.state != PayoutBatch.State.APPROVED or not batch.transfer_count:
        return []
    return [kind for kind in Kind if kind != Kind.SEPA or batch.currency is Currency.EUR]


@transaction.atomic
def batch_file(batch: PayoutBatch, kind: Kind) -> BatchFile:
    """The batch's file of this kind, made and stored the first time that it is asked for."""
    batch = PayoutBatch.objects.select_for_update(no_key=True).get(pk=batch.pk)
    if kind not in kinds_of(batch):
        raise Refusal(_("This batch has no such file."))
    if stored := batch.files.filter(kind=kind).first():
        return stored
    # It goes to the bank, whatever the language of whoever first asks for it.
    with translation.override(settings.LANGUAGE_CODE):
        content = _MAKERS[kind](batch)
    return batch.files.create(
        kind=kind,
        file=ContentFile(content, f"{batch}.{kind}"),
        sha256=hashlib.sha256(content).hexdigest(),
    )


def read_file(stored: BatchFile) -> bytes:
    """Read a stored file, refusing one that is missing or altered.

    Never made anew: the bank would take a second file for a second order.
    """
    try:
        with stored.file.open("rb") as file:
            content = file.read()
    except FileNotFoundError:
        content = b""
    if hashlib.sha256(content).hexdigest() != stored.sha256:
        raise Refusal(_("The stored file is missing or was altered. Restore it from a backup."))
    return content
