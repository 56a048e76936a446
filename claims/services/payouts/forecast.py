"""What approving a batch now would pay, and what it would leave out."""

from collections import defaultdict
from heapq import nlargest
from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from claims.models import Claim, PayoutBatch, Transfer
from claims.services.payouts.controls import Involvement
from claims.services.payouts.review import MOST_SHOWN, Point, Topic
from claims.services.payouts.standing import CheckedItem, check_items
from common.memory import seldom_collecting


class Forecast(NamedTuple):
    """The sum and the number of the transfers, and a topic for each reason to leave out."""

    amount: int
    transfer_count: int
    left_out: int
    reasons: list[Topic]


@seldom_collecting()
def forecast(batch: PayoutBatch, part: Involvement) -> Forecast:
    """By the approval's own check, without its locks."""
    amount, transfers = 0, set()
    stale: dict[Any, list[CheckedItem]] = defaultdict(list)
    for checked in check_items(batch, part):
        for item in checked:
            if item.why:
                stale[item.why].append(item)
            elif item.transfer_id:
                amount += item.amount
                transfers.add(item.transfer_id)
    reasons = [_topic(why.label, items) for why, items in stale.items()]
    reasons.sort(key=lambda topic: -topic.amount)
    return Forecast(amount, len(transfers), sum(topic.amount for topic in reasons), reasons)


def _topic(why: str, items: list[CheckedItem]) -> Topic:
    largest = nlargest(MOST_SHOWN, items, key=lambda item: (item.amount, -item.pk))
    title = _("Left out. %(why)s") % {"why": why}
    return Topic(title, list(map(_point, largest)), len(items), sum(each.amount for each in items))


def _point(item: CheckedItem) -> Point:
    if item.claim_id:
        label, url = (
            Claim.reference_of(item.claim_id),
            reverse("claims:claim", args=[item.claim_id]),
        )
    else:
        transfer = Transfer(pk=item.transfer_id)
        label, url = transfer.reference, transfer.get_absolute_url()
    return Point(label, item.name or _("Premium taken from the indemnity"), url, item.amount)
