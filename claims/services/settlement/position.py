"""What its claim adds to an application's position."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from claims.models import Claim, Notice
from claims.models.claims import SETTLED
from claims.services.appraisals.cases import Case, load_cases
from claims.services.notices.following import JudgedNotice, judge_notices
from claims.services.settlement.readiness import HOLDS, UNPAID, with_holds
from common.formats import format_date
from policies.models import Application
from policies.services.declarations.positions import Audience, Figure
from tariffs import rules
from tariffs.models import Line
from tariffs.wording import risk_label

_ON_PARCEL, _OWN = _("%(cause)s of %(day)s, on parcel %(number)s"), _("%(cause)s of %(day)s")
_INDEMNITY, _CLAIM = _("Indemnity, as it would now be settled"), _("Claim file")
_WAITS_FOR = _("The settlement waits")
_COUNTS, _BARRED = _("It counts"), _("It does not count")
_IN_REVIEW = _("Rejected, and to be reviewed by the Agrupación")
_SETTLED, _OPEN = _("Claim settled"), _("Awaiting settlement")
# Until these are lifted, the figures are not yet the insured's to rely on.
_PROVISIONAL = {"open_notice", "unsigned", "disputed"}


def claim_figures(application_ids: list[int]) -> Iterator[tuple[int, Figure]]:
    """The losses that count, the indemnity, and the holds that time alone will not lift."""
    claims = Claim.objects.filter(application__in=application_ids)
    lines = dict(claims.values_list("pk", "application__line"))
    if not lines:
        return
    cases, notices = load_cases(lines.keys()), defaultdict(list)
    for notice in judge_notices(lines.keys()):
        notices[notice.claim_id].append(notice)
    texts: dict[str, Any] = {hold.code: hold.text for hold in (UNPAID, *HOLDS)}
    columns = ("pk", "application", "application__state", SETTLED)
    for line in Line.objects.filter(pk__in=set(lines.values())):
        rows = with_holds(claims.filter(application__line=line), line, date.max, columns)
        for (pk, owner, state, is_settled), holds in rows:
            case = cases[pk]
            for notice in notices[pk]:
                yield owner, _loss_figure(notice, case.facts.book.terms)
            stands = any(notice.state in Notice.STANDING for notice in notices[pk])
            amount = _indemnity(case) if stands and state == Application.State.IN_FORCE else 0
            told = Audience.OFFICE if _PROVISIONAL.intersection(holds) else Audience.INSURED
            yield owner, Figure("indemnity", _INDEMNITY, amount, told)
            yield owner, Figure("claim", _CLAIM, _SETTLED if is_settled else _OPEN, Audience.OFFICE)
            for code in () if is_settled else holds:
                yield owner, Figure(f"hold:{code}", _WAITS_FOR, texts[code], Audience.OFFICE)


def _loss_figure(notice: JudgedNotice, terms: rules.Terms) -> Figure:
    loss, number = notice.loss, notice.parcel_number
    words = {
        "cause": risk_label(loss.risk, terms),
        "day": format_date(loss.occurred_on),
        "number": number,
    }
    if notice.state in Notice.STANDING:
        value = _COUNTS if notice.counts else _BARRED
    elif notice.review == Notice.Review.LAPSED:
        value = _IN_REVIEW
    else:
        value = dict(Notice.State.choices)[notice.state]
    key = f"loss:{number}:{loss.risk}:{loss.occurred_on}"
    return Figure(key, _ON_PARCEL if number else _OWN, value, words=words)


def _indemnity(case: Case) -> int | None:
    try:
        found = case.indemnity_so_far()
    except rules.Refused:
        return None
    return case.facts.book.terms.currency.to_units(found.total) if found else None
