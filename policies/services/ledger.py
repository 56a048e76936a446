"""The double-entry books.

Whatever moves money is a document: a model whose `postings()` gives, from its own fields alone,
the entries that stand for it. Documents never change their amounts; a mistake is undone by
another document. So the whole ledger can be recomputed, and compared with what was booked.
"""

from collections.abc import Iterable

from django.db import connection
from django.db.models import Q, QuerySet, Sum
from django.utils.translation import gettext as _

from common.bulk import insert_rows
from common.errors import Refusal
from office.models import User
from policies.models import Account, LedgerEntry, Period
from policies.models.documents import Document
from policies.models.postings import Posting


def book(document: Document, *, by: User | None) -> None:
    """Write a saved document's entries. Booking it twice breaks a unique key."""
    book_many(type(document), document.line_id, [(document.pk, document.postings())], by=by)


def book_many(
    model: type[Document],
    line_id: int,
    documents: Iterable[tuple[int, Iterable[Posting]]],
    *,
    by: User | None,
) -> None:
    """Write the entries of many documents of one line, each given as its key and postings."""
    shared = (open_period_id(line_id), model._meta.label_lower, by.pk if by else None)
    rows = (
        (*shared, pk, *posting.normalised())
        for pk, postings in documents
        for posting in postings
        if posting.amount
    )
    fields = ("period_id", "document_type", "entered_by_id", "document_id", *Posting._fields)
    insert_rows(LedgerEntry, fields, rows)


def open_period_id(line_id: int) -> int:
    """The line's open period, which cannot be closed until this transaction ends."""
    lock = " FOR SHARE" if connection.vendor == "postgresql" else ""
    query = f"SELECT id FROM {Period._meta.db_table} WHERE line_id = %s AND closed_on IS NULL{lock}"
    while True:
        with connection.cursor() as cursor:
            cursor.execute(query, [line_id])
            if row := cursor.fetchone():
                return row[0]
        closed = Period.objects.filter(line_id=line_id, closed_on__isnull=False).count()
        Period.objects.bulk_create(
            [Period(line_id=line_id, number=closed + 1)], ignore_conflicts=True
        )


def require_open_campaign(line_id: int) -> None:
    """Refuse a declaration in a line whose campaign is closed."""
    if Period.objects.filter(line_id=line_id, closed_on__isnull=False).exists():
        raise Refusal(_("The campaign is closed, and takes no more declarations."))


def balance(entries: QuerySet[LedgerEntry], account: Account) -> int:
    """An account's debits less its credits, among these entries."""
    sums = entries.aggregate(
        debits=Sum("amount", filter=Q(debit=account), default=0),
        credits=Sum("amount", filter=Q(credit=account), default=0),
    )
    return sums["debits"] - sums["credits"]
