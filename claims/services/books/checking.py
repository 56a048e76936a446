"""Checking the books, and wording what does not agree."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from django.urls import reverse
from django.utils import timezone

from claims.models import BooksCheck
from claims.services.books import records
from claims.services.books.balances import balance_differences
from claims.services.books.closed import closed_differences
from claims.services.books.difference import Difference
from claims.services.books.entitlement import entitlement_differences
from claims.services.books.entries import document_models, entry_differences
from common.chunks import Progress
from common.snapshot import snapshot
from office.models import User
from policies.models import Application, LedgerEntry
from tariffs.models import Line

LISTED_AT_MOST = 1000
TESTS = (
    entry_differences,
    balance_differences,
    records.application_differences,
    records.collection_differences,
    records.settlement_differences,
    records.payout_differences,
    closed_differences,
    entitlement_differences,
)

logger = logging.getLogger(__name__)


class WordedDifference(NamedTuple):
    """A difference as a person reads it, with its amounts in the line's currency."""

    code: str
    line: str
    record: str
    problem: str
    expected: Decimal
    found: Decimal
    currency: str
    # Only a difference of entitlement has these. `url` is the page where it is put right.
    nif: str = ""
    name: str = ""
    remedy: str = ""
    url: str = ""


def differences() -> list[Difference]:
    """Find everything in the books that does not agree, without recording a check."""
    with snapshot():
        return [difference for test in TESTS for difference in test()]


def check_books(*, by: User | None, progress: Progress = lambda done, total: None) -> BooksCheck:
    """Read the books as they stand at one moment, and record what was found."""
    check = BooksCheck(entered_at=timezone.now(), entered_by=by)
    by_line: Counter[str] = Counter()
    with snapshot():
        check.entries = LedgerEntry.objects.count()
        check.documents = sum(model.objects.count() for model in document_models())
        for done, test in enumerate(TESTS, 1):
            for difference in test():
                by_line[str(difference.line_id)] += 1
                if len(check.listed) < LISTED_AT_MOST:
                    check.listed.append(list(difference))
            progress(done, len(TESTS))
    check.by_line, check.differences = dict(by_line), by_line.total()
    check.save()
    if check.differences:
        logger.error("The books do not agree: check %s found %s", check.pk, check.differences)
    return check


def worded_differences(check: BooksCheck) -> Iterator[WordedDifference]:
    """Word the differences that a recorded check listed."""
    return worded(map(Difference._make, check.listed))


def worded(found: Iterable[Difference]) -> Iterator[WordedDifference]:
    listed, lines = list(found), Line.objects.in_bulk()
    applications = Application.objects.filter(pk__in={each.pk for each in listed if each.remedy})
    insured = {pk: who for pk, *who in applications.values_list("pk", "nif", "insured__name")}
    for each in listed:
        line = lines.get(each.line_id)
        amount = line.currency.from_units if line else Decimal
        row = WordedDifference(
            each.code, line.code if line else "", each.record, each.problem,
            amount(each.expected), amount(each.found), line.currency_code if line else "",
        )  # fmt: skip
        if each.remedy:
            nif, name = insured.get(each.pk, ("", ""))
            url = reverse("claims:entitlement", args=[each.pk])
            row = row._replace(nif=nif, name=name, remedy=each.remedy, url=url)
        yield row
