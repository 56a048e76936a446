"""A cooperative's definitive declaration, and its balance (order of 28 December 1998, cond. 7)."""

from collections.abc import Iterator, Sequence
from functools import partial

from django.db.models import Max
from django.utils.translation import gettext_lazy as _

from office.deadline_sources import Due, Kind, Owner, Source, Status
from policies.models import Application, CooperativeCover
from policies.services.cooperatives.ending import cancel_overdue, lapses_after, unperfected
from policies.services.cooperatives.signing import definitive_due_on
from policies.services.locks import lock_owners
from tariffs.wording import article

DEFINITIVE = Kind(
    "definitive",
    _("Sign the definitive declaration and pay its balance"),
    "policies:application",
    missed=_("The contract is to be cancelled, and part of the sum on account returned."),
    applied=_("The contract has been cancelled, with part of the sum on account to be returned."),
)


def _derive(ids: Sequence[int]) -> Iterator[Due]:
    covers = CooperativeCover.objects.filter(application__in=ids)
    for cover in covers.select_related("application__insured"):
        policy, met_on = cover.application, None
        if cover.cancelled_on:
            state = Status.LAPSED
        elif lapses_after(cover):
            state = Status.OPEN
        elif cover.balance and cover.definitive_on:
            paid = cover.balance.clearings.filter(undone=False).aggregate(day=Max("paid_on"))
            state, met_on = Status.MET, max(cover.definitive_on, paid["day"] or cover.definitive_on)
        else:
            continue
        yield Due(
            policy.pk, DEFINITIVE.code, 0, cover.balance_due_on or definitive_due_on(policy),
            state, met_on, Owner.INSURED, policy.tomador_id, None,
            policy.version.terms.article("fixed_costs.definitive_by"),
            f"{policy.reference} · {policy.insured}",
        )  # fmt: skip


sources = [
    Source(
        Application,
        (DEFINITIVE,),
        _derive,
        watched=lambda: Application.objects.filter(cooperative__in=unperfected()),
        lock=partial(lock_owners, Application),
        cite=article,
        enforce=lambda today: cancel_overdue(today=today),
        follows_line=True,
    )
]
