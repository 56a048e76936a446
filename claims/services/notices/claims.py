"""Opening and reopening claims."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date

from django.db import transaction
from django.db.models import BooleanField, Exists, ExpressionWrapper, OuterRef, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, Notice
from claims.models.claims import SETTLED
from claims.services.locks import lock_claims, mark_changed
from common.bulk import insert_rows, reserve_ids, update_rows
from common.chunks import chunks
from common.errors import Refusal
from office.models import User
from office.services import audit, deadlines
from policies.models import Application
from policies.services.locks import lock_owners


def lock_tomadores_of(application_ids: Iterable[int]) -> None:
    lock_owners(Application, application_ids)


@transaction.atomic(savepoint=False)
def open_claims(application_ids: Collection[int], by: User | None) -> dict[int, int]:
    """Each application's claim, opened if need be. Locks their tomadores, but not the claims."""
    lock_tomadores_of(application_ids)
    return find_or_open_claims(application_ids, by)


def find_or_open_claims(application_ids: Collection[int], by: User | None) -> dict[int, int]:
    """`open_claims`, for a caller that has locked the tomadores."""
    claims: dict[int, int] = {}
    for chunk in chunks(sorted(set(application_ids))):
        found = Claim.objects.filter(application_id__in=chunk)
        claims |= found.values_list("application_id", "pk")
        claims |= insert_claims({pk: 1 for pk in chunk if pk not in claims}, by)
    return claims


def insert_claims(revisions: Mapping[int, int], by: User | None) -> dict[int, int]:
    """Open these applications' claims, each at its revision. Their tomadores are locked."""
    if not revisions:
        return {}
    keys = dict(zip(sorted(revisions), reserve_ids(Claim, len(revisions)), strict=True))
    update_rows(Application, ("loss_declared",), ((owner, True) for owner in keys))
    rows = ((pk, owner, revisions[owner]) for owner, pk in keys.items())
    insert_rows(Claim, ("id", "application_id", "revision"), rows, entered_by_id=by and by.pk)
    audit_claims(by, gettext_noop("Opened the claim"), list(keys.values()))
    return keys


def mark_declared(claim_ids: Collection[int]) -> None:
    """An application has a loss declared unless every notice of its claim was withdrawn."""
    own = Notice.objects.filter(claim=OuterRef("pk"))
    declared = Exists(own.exclude(state=Notice.State.WITHDRAWN)) | ~Exists(own)
    rows = Claim.objects.filter(pk__in=list(claim_ids)).values_list(
        "application", "application__loss_declared",
        ExpressionWrapper(declared, BooleanField()),
    )  # fmt: skip
    wrong = [(pk, right) for pk, stored, right in rows if stored != right]
    update_rows(Application, ("loss_declared",), wrong)


def require_open(claim: Claim) -> None:
    """Call it with the claim locked, before changing anything that its indemnity rests on."""
    require_all_open([claim.pk])


def require_all_open(ids: Collection[int]) -> None:
    if pk := Claim.objects.filter(SETTLED, pk__in=ids).values_list("pk", flat=True).first():
        text = _("Claim %(claim)s is settled. The Agrupación must reopen it before it can change.")
        raise Refusal(text % {"claim": Claim.reference_of(pk)})


@transaction.atomic
def reopen(*, claim: Claim, reason: str, today: date, by: User | None) -> None:
    """Its settlements stand: the next one is for the difference."""
    lock_claims([claim.pk])
    if not reason.strip():
        raise Refusal(_("Give the reason."), "reason")
    if not Claim.objects.filter(SETTLED, pk=claim.pk).update(reopened_on=today):
        raise Refusal(_("The claim is already open."))
    mark_changed([claim.pk])
    deadlines.refresh(Claim, [claim.pk])
    audit.record(by, gettext_noop("Reopened the claim: %(reason)s"), claim, reason=reason)


def reopen_for_notices(claim_ids: Collection[int], today: date) -> None:
    """A notice that takes effect reopens a settled claim."""
    Claim.objects.filter(SETTLED, pk__in=claim_ids).update(reopened_on=today)
    mark_changed(claim_ids)


def audit_claims(by: User | None, action: str, ids: list[int], **details: object) -> None:
    audit.record_many(by, action, Claim, ((pk, Claim.reference_of(pk), details) for pk in ids))


def has_live_notice(applications: QuerySet[Application]) -> bool:
    """Whether any of these has a notice that stands, or may yet be completed."""
    live = (*Notice.STANDING, Notice.State.INCOMPLETE)
    return Notice.objects.filter(claim__application__in=applications, state__in=live).exists()
