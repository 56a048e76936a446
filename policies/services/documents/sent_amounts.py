"""An application's amounts as it was sent, for the papers that must keep them."""

from django.db.models import Exists, F, OuterRef, QuerySet

from common.chunks import chunks
from policies.models import Adjustment, Application, Endorsement, ReceiptShare
from policies.models.declarations import AMOUNTS
from policies.services.declarations.facts import load_facts
from policies.services.declarations.pricing import receipt_amounts
from tariffs import rules
from tariffs.wording import worded

Amounts = dict[str, int]


def signed_amounts(applications: QuerySet[Application]) -> dict[int, Amounts]:
    """Each one's amounts before any endorsement or single receipt."""
    found = {row.pop("pk"): row for row in map(dict, applications.values("pk", *AMOUNTS))}
    first = Endorsement.objects.filter(application__in=applications, number=1)
    found |= dict(first.values_list("application", "before__amounts"))
    endorsed_before = Endorsement.objects.filter(
        application=OuterRef("application"), entered_at__lt=OuterRef("receipt__entered_at")
    )
    shares = ReceiptShare.objects.filter(~Exists(endorsed_before), application__in=applications)
    for share in shares.values("application", *ReceiptShare.AMOUNTS):
        for name in ReceiptShare.AMOUNTS:
            found[share["application"]][name] -= share[name]
    return found | _before_repricing(applications)


def sent_amounts(applications: QuerySet[Application]) -> dict[int, Amounts]:
    """The same, but a cooperative was sent with only its sum on account."""
    found = signed_amounts(applications)
    definitive = Adjustment.objects.filter(
        application__in=applications, reason=Adjustment.Reason.DEFINITIVE
    )
    for change in definitive.values("application", *AMOUNTS):
        for name in AMOUNTS:
            found[change["application"]][name] -= change[name]
    return found


def _before_repricing(applications: QuerySet[Application]) -> dict[int, Amounts]:
    """A deferred premium has no share in the single receipt, so it is priced at its first count."""
    repriced = applications.filter(
        deferred_until__isnull=False, endorsements=None, colectivo__closed_on__isnull=False
    ).exclude(insured_count=F("remesa__insured_count"))
    counts, found = dict(repriced.values_list("pk", "remesa__insured_count")), {}
    for chunk in chunks(counts):
        for pk, facts in load_facts(chunk).items():
            declaration = facts.declaration._replace(insured_count=counts[pk])
            with worded():
                receipt = rules.price(facts.book, declaration)
            amounts = receipt_amounts(receipt, facts.book.terms.currency)
            found[pk] = dict(zip(AMOUNTS, amounts, strict=True))
    return found
