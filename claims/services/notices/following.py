"""Judging notices again when the facts under them change."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils.translation import gettext_noop

from claims.models import Acta, Appraisal, Claim, Notice
from claims.models.notices import BY_RULE, RULE_GROUNDS, UNCOVERED
from claims.services.locks import lock_claims
from claims.services.notices.admission import NOT_IN_FORCE, Cover, Reason
from claims.services.notices.claims import lock_tomadores_of, mark_declared, reopen_for_notices
from common.bulk import update_rows
from common.chunks import chunks
from office.models import User
from office.services import audit, deadlines
from policies.models import Application
from tariffs import rules
from tariffs.models import Line, LineVersion

State, Review = Notice.State, Notice.Review
_CLAIMS_AT_ONCE = 1000
_REJECTION = (
    "state", "rejection_ground", "rejection_limit", "rejection_article", "ground_known_on",
    "rejected_on",
)  # fmt: skip
_REJECTED = gettext_noop("Rejected the notice, since the facts as they now stand bar its loss")
_OTHER_GROUND = gettext_noop("The facts changed, and so did the ground of the rejection")
_REVIEWS = {
    Review.LAPSED.value: gettext_noop("The ground of the rejection no longer holds"),
    Review.BARRED.value: gettext_noop("The notice stands, but the facts now bar its loss"),
    "": gettext_noop("The facts agree again with what was decided on the notice"),
}


class JudgedNotice(NamedTuple):
    """A notice as it is stored, with what bars its loss on the facts as they stand."""

    id: int
    claim_id: int
    application_id: int
    parcel_number: int | None
    state: str
    review: str
    ground: str
    limit: date | None
    # Whether a person has decided on it: it is in a signed acta, or staff reinstated it.
    decided: bool
    loss: rules.Loss
    bar: Reason | None

    @property
    def counts(self) -> bool:
        return self.state in Notice.STANDING and not self.bar


@transaction.atomic
def follow_facts(application_ids: Collection[int], *, today: date, by: User | None) -> None:
    """Judge these applications' notices again. Call it after any change to what they rest on.

    A barred notice is rejected, unless a person decided on it. A rejection by the rules whose
    ground has gone holds the claim for staff. Either reopens a settled claim.
    """
    for chunk in chunks(sorted(set(application_ids)), _CLAIMS_AT_ONCE):
        claims = dict(Claim.objects.filter(application__in=chunk).values_list("application", "pk"))
        if claims:
            lock_tomadores_of(claims)
            lock_claims(claims.values())
            _follow(list(judge_notices(claims.values())), today, by)
            mark_declared(claims.values())


def follow_overlooked(line: Line, today: date) -> None:
    """Take up the line's rejections whose ground went without their being judged again."""
    missed = covered_after_all().filter(claim__application__line=line, review="")
    follow_facts(set(missed.values_list("claim__application", flat=True)), today=today, by=None)


def covered_after_all() -> QuerySet[Notice]:
    """The notices that the rules rejected on a ground that no longer holds.

    Where a day was the ground, it is compared here too, for notices not yet judged again.
    """
    day = F("occurred_on")

    def not_before(ground: str, field: str, since: F = day) -> Q:
        is_later = Q(**{f"{field}__gte": since}) | Q(**{field: None})
        return Q(rejection_ground=ground) & is_later

    stage = Q(parcel__appraisal__stage_on__lte=day) | Q(parcel__appraisal__stage_on=None)
    gone = (
        Q(review=Review.LAPSED)
        | (UNCOVERED & Q(claim__application__cover_from__lte=day))
        | (Q(rejection_ground="loss_before_stage") & stage)
        | not_before("loss_after_harvest", "parcel__harvested_on")
        | not_before("loss_after_storage", "parcel__stored_on")
        | not_before("loss_notice_after_harvest", "parcel__harvested_on", F("notified_on"))
        | (
            not_before("loss_after_cover", "parcel__cover_until")
            & not_before("loss_after_cover", "claim__application__cooperative__cover_until")
        )
    )
    in_force = Q(claim__application__state=Application.State.IN_FORCE)
    return Notice.objects.filter(BY_RULE, in_force, gone).exclude(state=State.WITHDRAWN)


def judge_notices(claim_ids: Collection[int]) -> Iterator[JudgedNotice]:
    """These claims' notices, but for the withdrawn, in two queries."""
    notices = Notice.objects.filter(claim__in=list(claim_ids)).exclude(state=State.WITHDRAWN)
    rows = list(
        notices.order_by("occurred_on", "pk").values(
            "id", "claim_id", "state", "review", "reinstated", "rejection_ground",
            "rejection_limit", "risk", "occurred_on", "notified_on", "impeded_until", "known_on",
            "expected_harvest_on",
            application_id=F("claim__application"),
            version=F("claim__application__version"),
            policy_state=F("claim__application__state"),
            cover_from=F("claim__application__cover_from"),
            own_until=F("claim__application__cooperative__cover_until"),
            costs_agreement=F("claim__costs_appraisal__agreement"),
            number=F("parcel__number"),
            until=F("parcel__cover_until"),
            zone=F("parcel__zone"),
            harvested_on=F("parcel__harvested_on"),
            stored_on=F("parcel__stored_on"),
            stage_on=F("parcel__appraisal__stage_on"),
            agreement=F("parcel__appraisal__agreement"),
            has_acta=Exists(Acta.objects.filter(appraisal__parcel=OuterRef("parcel"))),
        )
    )  # fmt: skip
    versions = LineVersion.objects.defer("terms_data").in_bulk({row["version"] for row in rows})
    for row in rows:
        cover = Cover(
            versions[row["version"]].terms,
            row["cover_from"] if row["policy_state"] == Application.State.IN_FORCE else None,
            row["until"] or row["own_until"], row["zone"] or "",
            row["stage_on"], row["harvested_on"], row["stored_on"],
        )  # fmt: skip
        loss = rules.Loss(
            row["risk"], row["occurred_on"], rules.ZERO, row["notified_on"], row["impeded_until"],
            known_on=row["known_on"],
        )  # fmt: skip
        agreement = row["agreement"] or row["costs_agreement"]
        signed = row["has_acta"] or agreement not in (None, Appraisal.Agreement.PENDING)
        yield JudgedNotice(
            row["id"], row["claim_id"], row["application_id"], row["number"], row["state"],
            row["review"], row["rejection_ground"], row["rejection_limit"],
            row["reinstated"] or (signed and row["state"] == State.APPRAISED),
            loss, cover.bar(loss, row["expected_harvest_on"]),
        )  # fmt: skip


def _follow(notices: list[JudgedNotice], today: date, by: User | None) -> None:
    rejections, reviews = [], []
    entries: dict[str, list[tuple[int, str, dict]]] = defaultdict(list)
    moved, touched = set(), set()
    for notice in notices:
        bar, review = _new_ground(notice), _review(notice)
        if review != notice.review:
            reviews.append((notice.id, review))
        if bar:
            rejections.append((notice.id, State.REJECTED.value, *bar, today, today))
            action = _OTHER_GROUND if notice.state == State.REJECTED else _REJECTED
        elif review != notice.review:
            action = _REVIEWS[review]
        else:
            continue
        why = {"ground": notice.bar.code, "limit": str(notice.bar.day or "")} if notice.bar else {}
        entries[action].append((notice.id, Notice.reference_of(notice.id), why))
        touched.add(notice.claim_id)
        if notice.state in Notice.STANDING or review == Review.LAPSED:
            moved.add(notice.claim_id)
    if not touched:
        return
    update_rows(Notice, _REJECTION, rejections)
    update_rows(Notice, ("review",), reviews)
    reopen_for_notices(moved, today)
    deadlines.refresh(Claim, touched)
    for action, subjects in entries.items():
        audit.record_many(by, action, Notice, subjects)


def _new_ground(notice: JudgedNotice) -> Reason | None:
    """The ground to reject it on, if it has none or another."""
    bar = notice.bar
    if notice.state != State.REJECTED:
        # An incomplete one has no effect, and is judged when it is completed.
        return None if notice.decided or notice.state == State.INCOMPLETE else bar
    # A lapse of the whole insurance says nothing of the ground that the notice has.
    if not bar or bar.code == NOT_IN_FORCE or notice.ground not in RULE_GROUNDS:
        return None
    return None if (bar.code, bar.day) == (notice.ground, notice.limit) else bar


def _review(notice: JudgedNotice) -> str:
    if notice.state == State.REJECTED:
        return Review.LAPSED.value if notice.ground in RULE_GROUNDS and not notice.bar else ""
    return Review.BARRED.value if notice.bar and notice.decided else ""
