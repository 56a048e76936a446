"""The money in an application's position: its premium balance, and each payee's due."""

from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _

from claims.models import Claim, PaidTo
from claims.services.payouts.dues import Due, dues
from policies.services.declarations.positions import Audience, Figure
from policies.services.remesas.balances import premium_balances

_OWED, _REFUND = _("Premium still owed"), _("Premium to refund")
_NETTED = _("Premium taken from the indemnity")
_DUE, _TO_RECOVER = _("Indemnity due to %(name)s"), _("To recover from %(name)s")
_ALL_DUE, _ALL_TO_RECOVER = _("Indemnity due to the payees"), _("To recover from the payees")


def money_figures(ids: list[int]) -> Iterator[tuple[int, Figure]]:
    """One of `POSITION_PARTS`. The dues are of the indemnity as it was last settled."""
    for pk, premium in premium_balances(ids).items():
        yield pk, Figure("premium_owed", _OWED, premium.owed, Audience.CLERKS)
        yield pk, Figure("premium_refund", _REFUND, max(0, -premium.balance), Audience.CLERKS)
    claims = Claim.objects.filter(application__in=ids).exclude(settled=0, paid=0)
    if applications := dict(claims.values_list("pk", "application")):
        for pk, shares in dues(set(applications)).items():
            yield from ((applications[pk], figure) for due in shares for figure in _figures(due))


def _figures(due: Due) -> Iterator[Figure]:
    if due.paid_to == PaidTo.PREMIUM:
        yield Figure("premium_netted", _NETTED, due.due)
        return
    key, words = f"{due.paid_to}:{due.recipient.nif}", {"name": due.recipient.name}
    yield Figure(f"due:{key}", _DUE, due.due, words=words, summed_as=_ALL_DUE)
    yield Figure(
        f"to_recover:{key}", _TO_RECOVER, due.to_recover, Audience.CLERKS, words, _ALL_TO_RECOVER
    )
