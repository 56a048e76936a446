"""Writing a chunk of the sheet that has passed its checks, each row once and as it ends up."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import chain
from operator import attrgetter

from django.utils.translation import gettext_noop

from claims.models import Acta, Claim, Notice
from claims.services.appraisal_sheet.deadlines import owing_only_payment, payment_terms
from claims.services.appraisal_sheet.plan import Plan
from claims.services.appraisals.files import ClaimFile
from claims.services.appraisals.storing import insert_new, update_stored
from claims.services.notices.claims import SETTLED, insert_claims
from common.bulk import insert_rows, reserve_ids, update_rows
from office.models import User
from office.services import audit, deadlines

_FIELDS = (
    "id", "claim_id", "parcel_id", "risk", "occurred_on", "notified_on", "impeded_until",
    "contact_name", "address", "phone", "state", "inspected_on",
    "rejection_ground", "rejection_limit", "rejection_article", "ground_known_on", "rejected_on",
)  # fmt: skip
_NOT_REJECTED = ("", None, "", None, None)
_APPRAISED = Notice.State.APPRAISED.value


class SheetWriter:
    """The tomadores are locked, and so is every claim that exists."""

    def __init__(self, reason: str, today: date, by: User | None) -> None:
        self.reason, self.today, self.by = reason, today, by
        self._to_refresh: set[int] = set()

    def store(self, plan: Plan) -> None:
        """Once keys are reserved, new claims need no query that would wait for the server."""
        pks = reserve_ids(Notice, len(plan.notices))
        keys = {new.notice.id: pk for new, pk in zip(plan.notices, pks, strict=True)}
        revisions = _revisions(plan)
        opened = {claim: n for claim, n in revisions.items() if not claim.id}
        self._open_claims(opened)
        self._update_stored(plan, {c: n for c, n in revisions.items() if c not in opened})
        self._audit(gettext_noop("Vouched for the incomplete notice"), plan.vouched)
        author = self.by and self.by.pk
        insert_rows(Notice, _FIELDS, self._notice_rows(plan, keys), entered_by_id=author)
        self._audit(gettext_noop("Gave notice of a loss"), pks)
        insert_new(plan.created, "", self.by, keys)
        insert_new(plan.changed, self.reason, self.by, keys)
        simple = owing_only_payment(sorted(opened, key=attrgetter("id")), plan)
        deadlines.insert(payment_terms(simple, plan.created))
        self._to_refresh.update(claim.id for claim in revisions.keys() - simple)

    def refresh_deadlines(self) -> None:
        """Left for the end, since it reads what was stored."""
        deadlines.refresh(Claim, self._to_refresh, history=False)

    def _update_stored(self, plan: Plan, revisions: dict[ClaimFile, int]) -> None:
        Acta.objects.bulk_create(plan.actas)
        raised = {claim.id: n for claim, n in revisions.items() if n > claim.revision}
        Claim.objects.filter(SETTLED, pk__in=raised).update(reopened_on=self.today)
        update_rows(Claim, ("revision",), raised.items())
        update_rows(Notice, ("state",), ((pk, Notice.State.OPEN.value) for pk in plan.vouched))
        update_stored(plan.created + plan.changed)

    def _open_claims(self, revisions: dict[ClaimFile, int]) -> None:
        keys = insert_claims({claim.policy.id: n for claim, n in revisions.items()}, self.by)
        for claim in revisions:
            claim.id = keys[claim.policy.id]

    def _notice_rows(self, plan: Plan, keys: dict[int, int]) -> Iterator[tuple[object, ...]]:
        answers = {
            notice.id: (_APPRAISED, draft.inspection_day(notice))
            for draft in plan.created + plan.changed
            for notice in draft.answered
        }
        for file, notice, bar in plan.notices:
            policy, day = file.claim.policy, notice.notified_on
            yield (
                keys[notice.id], file.claim.id, file.id, notice.risk, notice.occurred_on, day,
                notice.impeded_until, policy.name, policy.address, policy.phone,
                *answers.get(notice.id, (notice.state, None)),
                *((*bar, day, day) if bar else _NOT_REJECTED),
            )  # fmt: skip

    def _audit(self, action: str, ids: Iterable[int]) -> None:
        reference = Notice.reference_of
        audit.record_many(self.by, action, Notice, ((pk, reference(pk), {}) for pk in ids))


def _revisions(plan: Plan) -> dict[ClaimFile, int]:
    """Each claim that is touched, with its revision raised once for each kind of change."""
    kinds = (
        set(plan.vouched.values()),
        {new.file.claim for new in plan.notices if not new.bar},
        {draft.claim for draft in plan.created},
        {draft.claim for draft in plan.changed},
    )
    raised = Counter(chain(*kinds))
    touched = raised.keys() | {new.file.claim for new in plan.notices}
    return {claim: claim.revision + raised[claim] for claim in touched}
