"""Answering a request for a capital reduction, and withdrawing after a refused yield."""

from collections.abc import Iterator, Sequence

from django.db.models import Q

from office.deadline_sources import Due, Kind, Owner, Source, Status, met_or_open
from policies.models import Application, ChangeRequest
from policies.services.locks import lock_owners
from tariffs.wording import article
from tariffs.wording.term_texts import TERMS

ANSWER, WITHDRAW = (
    Kind(code, TERMS[f"deadlines.{code}"], "policies:change_request", links_part=True)
    for code in ("reduction_answer", "yield_withdrawal")
)
_DATED = Q(answer_due_on__isnull=False) | Q(withdraw_until__isnull=False)


def _derive(ids: Sequence[int]) -> Iterator[Due]:
    requests = ChangeRequest.objects.filter(_DATED, application__in=ids)
    for request in requests.select_related(
        "application__insured", "application__version", "endorsement"
    ):
        application = request.application
        if request.answer_due_on:
            kind, side = ANSWER, Owner.POOL
            state, met_on = met_or_open(request.decided_on)
        else:
            kind, side = WITHDRAW, Owner.INSURED
            met_on = request.endorsement.made_on if request.endorsement else None
            state = Status.MET if met_on else Status.INFORMATIVE
        due_on = request.answer_due_on or request.withdraw_until
        cited = application.version.terms.article(f"deadlines.{kind.code}")
        yield Due(
            application.pk, kind.code, request.pk, due_on, state, met_on, side,
            application.tomador_id, None, cited, f"{request} · {application.insured}",
        )  # fmt: skip


sources = [
    Source(
        Application,
        (ANSWER, WITHDRAW),
        _derive,
        watched=lambda: Application.objects.filter(change_requests__state="pending"),
        lock=lambda ids: lock_owners(Application, ids),
        cite=article,
    )
]
