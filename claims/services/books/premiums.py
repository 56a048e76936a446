"""Each application's premium against its declaration, and what was refunded or taken for it."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from django.db.models import Exists, OuterRef

from claims.services.books.difference import Difference, of_application
from policies.models import Adjustment, Application, Payment, Refund, Remesa
from policies.services.declarations.facts import Facts
from policies.services.declarations.states import BILLED
from policies.services.payments.netting import netted_in_excess, standing_nettings
from policies.services.sums import total
from tariffs import rules


def price_differences(facts: Mapping[int, Facts]) -> Iterator[Difference]:
    """Price each billed application again, on its own version of the line."""
    billed = Application.objects.filter(BILLED, pk__in=facts.keys())
    # Until its definitive declaration, a cooperative is billed a sum on account.
    priced = billed.exclude(cooperative__isnull=False, cooperative__definitive_on=None)
    for pk, line_id, stored in priced.values_list("pk", "line", "payable"):
        book = facts[pk].book
        try:
            due = book.terms.currency.to_units(rules.price(book, facts[pk].declaration).payable)
        except rules.Refused:
            yield of_application("unpriced", pk, line_id, "", 0, stored)
        else:
            if due != stored:
                yield of_application("premium", pk, line_id, "", due, stored)


def refund_differences(ids: Collection[int]) -> Iterator[Difference]:
    """Find drops in premium that were refunded in cash while an earlier rise was never paid."""
    changes = Adjustment.objects.filter(application__in=ids, remesa__kind=Remesa.Kind.BALANCE)
    # A rise that was paid, until a reversal, is an ordinary debt.
    once_paid = Payment.objects.filter(remesas=OuterRef("remesa"), state=Payment.State.REVERSED)
    restored = changes.filter(remesa=OuterRef("remesa"), reason=Adjustment.Reason.RESTORED)
    rises = changes.filter(~Exists(once_paid), ~Exists(restored), remesa__outstanding__gt=0)
    columns = ("application", "line", "remesa", "remesa__reference", "remesa__outstanding")
    used: Counter[int] = Counter()
    for pk, line_id, remesa_id, reference, owed in (
        rises.values_list(*columns).distinct().order_by("application", "-remesa")
    ):
        later = changes.filter(application=pk, remesa__gt=remesa_id).values("remesa")
        refunded = total(Refund.objects.filter(remesa__in=later, state=Refund.State.PAID))
        if (left := refunded - used[pk]) > 0:
            used[pk] += min(left, owed)
            yield of_application("unpaid_refund", pk, line_id, reference, max(0, left - owed), left)


def netting_differences(ids: Collection[int]) -> Iterator[Difference]:
    """Find premium that was taken from an indemnity although its money had already come."""
    earlier = Payment.objects.filter(
        remesas__payments=OuterRef("pk"), pk__lt=OuterRef("pk"), unapplied__gt=0
    )
    nettings = standing_nettings().filter(application__in=ids)
    suspects = nettings.filter(Exists(earlier)).values_list("application", "line").distinct()
    for pk, line_id in suspects.order_by("application"):
        if excess := netted_in_excess(pk):
            netted = total(nettings.filter(application=pk))
            yield of_application("netted", pk, line_id, "", netted - excess, netted)
