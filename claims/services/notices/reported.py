"""The losses that notices report, read back as the rules' values."""

from collections.abc import Collection

from claims.models import Notice
from tariffs import rules


def reported_losses(claim_ids: Collection[int]) -> dict[int, tuple[rules.ReportedLoss, ...]]:
    """Those of the notices that stand, by claim, in one query."""
    notices = Notice.objects.filter(claim__in=list(claim_ids), state__in=Notice.STANDING)
    rows = notices.order_by("occurred_on", "pk").values_list(
        "claim", "risk", "occurred_on", "notified_on", "impeded_until", "known_on",
        "parcel__number", "claim__application__cooperative__cover_until", "expected_harvest_on",
    )  # fmt: skip
    found: dict[int, tuple[rules.ReportedLoss, ...]] = dict.fromkeys(claim_ids, ())
    for pk, risk, occurred, notified, impeded, known, number, until, expected in rows:
        loss = rules.Loss(risk, occurred, rules.ZERO, notified, impeded, known_on=known)
        found[pk] += (rules.ReportedLoss(loss, number, until, expected),)
    return found
