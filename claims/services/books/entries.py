"""The ledger, entry by entry, against what every document posts."""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db.models import Exists, JSONField, OuterRef, QuerySet

from claims.services.books.difference import Difference
from policies.models import LedgerEntry
from policies.models.documents import Document
from policies.models.postings import Posting

CHUNK = 2000
# An entry's line and posting, by its document and leg.
Entries = dict[tuple[int, str], tuple[int, Posting]]


def document_models() -> list[Any]:
    """The models whose rows post to the ledger."""
    return [model for model in apps.get_models() if issubclass(model, Document)]


def entry_differences() -> Iterator[Difference]:
    """Find ledger entries that are missing, extra, or unlike what their document posts."""
    models = {model._meta.label_lower: model for model in document_models()}
    for label, model in models.items():
        yield from _of_model(label, model)
    yield from _extra(LedgerEntry.objects.exclude(document_type__in=models))


def _of_model(label: str, model: Any) -> Iterator[Difference]:
    bulky = [field.name for field in model._meta.fields if isinstance(field, JSONField)]
    documents = model.objects.defer(*bulky).order_by("pk")
    entries = LedgerEntry.objects.filter(document_type=label)
    chunk = list(documents[:CHUNK])
    while chunk:
        keys = [document.pk for document in chunk]
        yield from _compare(label, _posted(chunk), _booked(entries.filter(document_id__in=keys)))
        chunk = list(documents.filter(pk__gt=keys[-1])[:CHUNK])
    yield from _extra(entries.filter(~Exists(model.objects.filter(pk=OuterRef("document_id")))))


def _posted(documents: list[Document]) -> Entries:
    return {
        (document.pk, posting.leg): (document.line_id, posting.normalised())
        for document in documents
        for posting in document.postings()
        if posting.amount
    }


def _booked(entries: QuerySet[LedgerEntry]) -> Entries:
    rows = entries.values_list("document_id", "period__line", *Posting._fields)
    booked = ((pk, line_id, Posting(*rest)) for pk, line_id, *rest in rows)
    return {(pk, posting.leg): (line_id, posting) for pk, line_id, posting in booked}


def _compare(label: str, posted: Entries, booked: Entries) -> Iterator[Difference]:
    for (pk, leg), (line_id, due) in posted.items():
        found = booked.pop((pk, leg), None)
        if found is None:
            yield Difference("missing_entry", label, pk, line_id, leg, due.amount, 0)
        elif found != (line_id, due):
            booked_line_id, entry = found
            names = ("line", *Posting._fields)
            pairs = zip(names, (line_id, *due), (booked_line_id, *entry), strict=True)
            changes = [f"{name} {was} → {now}" for name, was, now in pairs if was != now]
            detail = f"{leg}: {', '.join(changes)}"
            amounts = (due.amount, entry.amount)
            yield Difference("altered_entry", label, pk, line_id, detail, *amounts)
    for (pk, leg), (line_id, extra) in booked.items():
        yield Difference("extra_entry", label, pk, line_id, leg, 0, extra.amount)


def _extra(entries: QuerySet[LedgerEntry]) -> Iterator[Difference]:
    rows = entries.values_list("document_type", "document_id", "period__line", "leg", "amount")
    for label, pk, line_id, leg, amount in rows.iterator():
        yield Difference("extra_entry", label, pk, line_id, leg, 0, amount)
