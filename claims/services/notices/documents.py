"""The acknowledgement of a notice, and the letter that rejects one."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from claims.models import Notice
from claims.services.notices import fire
from claims.services.notices.admission import Reason, judge
from claims.services.notices.rejections import ground_text
from common import pdf
from common.formats import format_date
from office.services import audit
from policies.services.documents.parts import watermark
from policies.services.parties.earlier import as_of
from tariffs import rules
from tariffs.wording import article


def printable(rows: QuerySet[Notice]) -> QuerySet[Notice]:
    """With all that a notice's page and papers read, and each version's terms parsed once."""
    way = "claim__application"
    rows = rows.select_related("parcel__appraisal", f"{way}__insured", f"{way}__tomador")
    return rows.prefetch_related(
        f"{way}__version",
        f"{way}__line",
        f"{way}__insured__earlier_details",
        f"{way}__tomador__earlier_details",
    )


def acknowledgement(notice: Notice) -> pdf.Document:
    terms = notice.claim.application.version.terms
    verdict = judge(notice, terms)
    received = _("The Agrupación received this notice on %(day)s and numbered it %(notice)s.")
    day = format_date(notice.first_received_on or notice.notified_on)
    blocks = [
        pdf.notice(received % {"day": day, "notice": notice}),
        *_particulars(notice, notice.entered_at),
        pdf.heading(_("Cover and timing")),
        _finding(_("In cover") if verdict.in_cover else _("Out of cover"), verdict.cover),
        _finding(_("On time") if verdict.on_time else _("Late"), verdict.timing),
        pdf.heading(_("What happens next")),
        *map(pdf.paragraph, _next_steps(notice, terms)),
        pdf.note(_("This acknowledges the notice. It does not accept the loss or value it.")),
    ]
    return _document(_("Acknowledgement of a notice of loss"), notice, blocks)


def rejection_letter(notice: Notice) -> pdf.Document:
    terms = notice.claim.application.version.terms
    decided = _("On %(day)s the Agrupación rejected notice %(notice)s, for the reasons below.")
    blocks = [
        pdf.notice(decided % {"day": format_date(notice.rejected_on), "notice": notice}),
        *_particulars(notice, _rejected_at(notice)),
        pdf.heading(capfirst(_("reasons"))),
        *map(pdf.paragraph, filter(None, [ground_text(notice), notice.rejection_reason])),
        pdf.key_values(
            {
                capfirst(_("legal basis")): article(notice.rejection_article),
                capfirst(_("ground known on")): format_date(notice.ground_known_on),
                _("Reasons given under"): article(terms.article("deadlines.rejection")),
            }
        ),
        pdf.heading(_("If you disagree")),
        pdf.paragraph(_("You may ask the Agrupación to review this decision, or go to court.")),
        *_challenge(notice, terms),
        pdf.signatures(_("For the Agrupación"), _("Received by the insured, and date")),
    ]
    return _document(_("Rejection of a notice of loss"), notice, blocks)


def _challenge(notice: Notice, terms: rules.Terms) -> Iterator[pdf.Block]:
    assert notice.rejected_on is not None
    if last := rules.deadline_day(terms, rules.DeadlineKind.CHALLENGE, notice.rejected_on):
        text = _(
            "If this letter reaches you on its date, the policy's term to challenge it ends on "
            "%(day)s (%(article)s). Article 23 of Law 50/1980 allows two years."
        )
        source = article(terms.article("deadlines.challenge"))
        yield pdf.paragraph(text % {"day": format_date(last), "article": source})


def _document(title: str, notice: Notice, blocks: list[pdf.Block]) -> pdf.Document:
    line = notice.claim.application.line
    return pdf.Document(title, blocks, reference=notice, subtitle=line, watermark=watermark(line))


def _finding(label: str, reason: Reason) -> pdf.Block:
    source = f" ({reason.article})" if reason.article else ""
    return pdf.paragraph(f"{label}. {reason.text}{source}")


def _rejected_at(notice: Notice) -> datetime:
    """When staff rejected it or, for one rejected on arrival, when it was entered."""
    entry = audit.history(notice).filter(action="Rejected the notice: %(reason)s").first()
    return entry.at if entry else notice.entered_at


def _named(notice: Notice, issued_at: datetime) -> str:
    """The name that the notice gave, unless it was the insured's mistaken one."""
    insured = notice.claim.application.insured
    mistaken = {each.name for each in insured.earlier_details.all() if each.reissued_on}
    if notice.contact_name and notice.contact_name not in mistaken:
        return notice.contact_name
    return as_of(insured, issued_at).name


def _particulars(notice: Notice, issued_at: datetime) -> list[pdf.Block]:
    application, parcel = notice.claim.application, notice.parcel
    who: dict[str, Any] = {
        _("insured"): _named(notice, issued_at),
        _("NIF"): application.nif,
        _("telephone"): notice.phone,
        _("address"): notice.address,
        _("tomador"): as_of(application.tomador, issued_at),
        _("Application and claim"): f"{application.reference} · {notice.claim.reference}",
    }
    what: dict[str, Any] = {
        _("cause"): notice.cause,
        _("date of the loss"): format_date(notice.occurred_on),
        _("loss known on"): format_date(notice.known_on),
        _("how it was sent"): notice.get_channel_display(),
        _("notice sent on"): format_date(notice.sent_on),
        _("expected harvest date"): format_date(notice.expected_harvest_on),
    }
    if parcel:
        place = parcel.municipality or parcel.comarca_name
        what |= {
            _("parcel no."): parcel.number,
            _("municipality"): f"{place} ({parcel.province_name})",
            _("Polygon and parcel"): " / ".join(filter(None, [parcel.polygon, parcel.parcel])),
        }
    return [
        pdf.key_values((capfirst(label), value) for label, value in who.items()),
        pdf.heading(_("The loss reported")),
        pdf.key_values((capfirst(label), value) for label, value in what.items()),
        *([pdf.paragraph(notice.account)] if notice.account else []),
    ]


def _next_steps(notice: Notice, terms: rules.Terms) -> Iterator[str]:
    if notice.state == Notice.State.WITHDRAWN:
        yield _("This notice was withdrawn.")
        return
    if notice.state == Notice.State.REJECTED:
        yield _("The notice is recorded, and rejected. %(reason)s") % {
            "reason": ground_text(notice)
        }
        return
    if notice.state == Notice.State.INCOMPLETE:
        yield _("This notice has no effect until it gives the insured's address.")
        return
    if notice.awaits_completion:
        yield _("This is an urgent notice: the full one must follow within the same term.")
    if notice.inspect_by:
        text = _("An adjuster must inspect the damage by %(day)s.")
        yield text % {"day": format_date(notice.inspect_by)}
    else:
        yield _("No immediate inspection is owed. An adjuster will appraise the loss.")
    if (statement := fire.statement_day(notice, terms)) and (copy := fire.copy_day(notice, terms)):
        text = _("Make a statement in court by %(day)s, and send its certified copy by %(copy)s.")
        yield text % {"day": format_date(statement), "copy": format_date(copy)}
    yield _("If you harvest before the appraisal, leave witness samples.")
