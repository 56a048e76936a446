"""Writing a chunk of the sheet that has passed its checks, each row once and as it ends up."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from datetime import date
from itertools import chain

from django.utils.translation import gettext_noop

from claims.models import Acta, Appraisal, Claim, Notice
from claims.models.claims import SETTLED
from claims.services.appraisal_sheet.deadlines import NewClaimDeadlines
from claims.services.appraisal_sheet.plan import Plan
from claims.services.appraisals.drafts import AppraisalDraft
from claims.services.appraisals.files import ClaimFile
from claims.services.appraisals.findings import PARCEL_DAYS
from claims.services.appraisals.storing import insert_new, update_stored
from claims.services.notices.admission import ADMISSION_FIELDS, record_arrivals
from claims.services.notices.claims import insert_claims
from claims.services.notices.corrections import correct_notice
from claims.services.notices.following import follow_facts
from common.bulk import insert_rows, reserve_ids, update_rows
from common.merging import Said
from office.models import User
from office.services import audit, deadlines
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.parties.sheet_history import HISTORY_FIELDS

_FIELDS = (
    "id", "claim_id", "parcel_id", "risk", "occurred_on", "notified_on", "impeded_until",
    "contact_name", "address", "phone", "inspected_on", *ADMISSION_FIELDS,
)  # fmt: skip
_APPRAISED = Notice.State.APPRAISED.value


class SheetWriter:
    """Stores each chunk's plan. The tomadores are locked, and so is every claim that exists."""

    def __init__(self, reason: str, today: date, by: User | None) -> None:
        self.reason, self.today, self.by = reason, today, by
        self._new_claims = NewClaimDeadlines()
        self._to_refresh: set[int] = set()

    def store(self, plan: Plan) -> None:
        """Write one plan. Once keys are reserved, new claims need no query that would wait."""
        Acta.objects.bulk_create(plan.actas)
        corrected = {claim.policy.id for claim, _notice in plan.mended}
        corrected |= {draft.claim.policy.id for draft in plan.changed if _moves_harvest(draft)}
        noticed = (
            {claim.policy.id for claim in _revisions(plan) if claim.id} if plan.revisits else ()
        )
        with (
            correcting(corrected, today=self.today, by=self.by, cause=Cause.APPRAISAL)
            if corrected
            else nullcontext()
        ):
            self._mend_notices(plan)
            self._write(plan)
            if noticed:
                follow_facts(noticed, today=self.today, by=self.by)

    def _mend_notices(self, plan: Plan) -> None:
        for claim, mended in plan.mended:
            notice = correct_notice(
                notice=Notice.objects.get(pk=mended.id), risk=mended.risk,
                occurred_on=mended.occurred_on, notified_on=mended.notified_on,
                reason=self.reason, today=self.today, by=self.by,
            )  # fmt: skip
            claim.revision = Claim.objects.get(pk=notice.claim_id).revision

    def _write(self, plan: Plan) -> None:
        pks = reserve_ids(Notice, len(plan.notices))
        keys = {new.notice.id: pk for new, pk in zip(plan.notices, pks, strict=True)}
        revisions = _revisions(plan)
        opened = {claim: n for claim, n in revisions.items() if not claim.id}
        self._open_claims(opened)
        self._update_stored(plan, {c: n for c, n in revisions.items() if c not in opened})
        self._audit(gettext_noop("Vouched for the incomplete notice"), plan.vouched)
        self._audit(gettext_noop("Admitted the notice, which a sheet gave again"), plan.readmitted)
        said = ((pk, False, _with_keys(cells, keys)) for pk, cells in plan.said.items())
        update_rows(Appraisal, HISTORY_FIELDS, said)
        author = self.by and self.by.pk
        insert_rows(Notice, _FIELDS, self._notice_rows(plan, keys), entered_by_id=author)
        record_arrivals(self.by, {keys[new.notice.id]: new.notice.state for new in plan.notices})
        insert_new(plan.created, "", self.by, keys, from_sheet=True)
        insert_new(plan.changed, self.reason, self.by, keys)
        deadlines.insert(self._new_claims.derive(opened.keys(), plan, keys))
        self._to_refresh.update(claim.id for claim in revisions.keys() - opened)

    def refresh_deadlines(self) -> None:
        """Bring up to date the claims that existed before, once all is stored."""
        deadlines.refresh(Claim, self._to_refresh, history=False)

    def _update_stored(self, plan: Plan, revisions: dict[ClaimFile, int]) -> None:
        raised = {claim.id: n for claim, n in revisions.items() if n > claim.revision}
        Claim.objects.filter(SETTLED, pk__in=raised).update(reopened_on=self.today)
        update_rows(Claim, ("revision",), raised.items())
        completed = ((new.notice.id, *new.admission(new.notice.state)) for new in plan.completed)
        update_rows(Notice, ADMISSION_FIELDS, completed)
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
        for new in plan.notices:
            file, notice, policy = new.file, new.notice, new.file.claim.policy
            state, inspected_on = answers.get(notice.id, (notice.state, None))
            yield (
                keys[notice.id], file.claim.id, file.id, notice.risk, notice.occurred_on,
                notice.notified_on, notice.impeded_until, policy.name, policy.address, policy.phone,
                inspected_on, *new.admission(state),
            )  # fmt: skip

    def _audit(self, action: str, ids: Iterable[int]) -> None:
        reference = Notice.reference_of
        audit.record_many(self.by, action, Notice, ((pk, reference(pk), {}) for pk in ids))


def _moves_harvest(draft: AppraisalDraft) -> bool:
    return any(draft.before[day] not in (None, draft.after[day]) for day in PARCEL_DAYS)


def _with_keys(said: Said, keys: dict[int, int]) -> Said:
    """A new notice's cells begin with the negative id that it had until it was stored."""
    stored = {}
    for cell, values in said.items():
        notice, colon, rest = cell.partition(":")
        stored[f"{keys[int(notice)]}{colon}{rest}" if cell[0] == "-" else cell] = values
    return stored


def _revisions(plan: Plan) -> dict[ClaimFile, int]:
    """Each claim that is touched, with its revision raised once for each kind of change."""
    kinds = (
        {*plan.vouched.values(), *plan.readmitted.values()},
        {new.file.claim for new in plan.notices if not new.bar},
        {draft.claim for draft in plan.created},
        {draft.claim for draft in plan.changed},
    )
    raised = Counter(chain(*kinds))
    touched = raised.keys() | {new.file.claim for new in plan.notices}
    return {claim: claim.revision + raised[claim] for claim in touched}
