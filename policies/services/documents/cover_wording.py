"""What a line covers and how it pays, in plain words drawn from its terms."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

from django.utils.text import get_text_list
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from common.formats import format_number
from policies.methods import policy_method
from tariffs import rules, wording
from tariffs.rules import DeadlineKind
from tariffs.wording import row_label


def percent(value: Decimal | None) -> str:
    return f"{format_number(value or 0)}\xa0%"


def lowered(label: str) -> str:
    """A label as it reads inside a sentence."""
    return label[:1].lower() + label[1:]


def covered_risks(terms: rules.Terms) -> str:
    return _listed([_risk(risk, terms) for risk in terms.risks])


def _listed(names: list[str]) -> str:
    """Spanish has another "and" before the sound of i: «pedrisco e incendio»."""
    before_i = names and re.match("h?[ií](?![aeo])", names[-1])
    return get_text_list([*names], pgettext("before an i", "and") if before_i else _("and"))


def _risk(risk: rules.Risk, terms: rules.Terms) -> str:
    name, zones = wording.name_label(risk.name).lower(), risk.zones
    where = ", ".join(row_label(terms.zones, code) for code in zones)
    return _("%(risk)s (only in %(zones)s)") % {"risk": name, "zones": where} if zones else name


def what_is_covered(terms: rules.Terms) -> str:
    return policy_method(terms).what_is_covered(terms)


def when_it_covers(terms: rules.Terms) -> Iterator[str]:
    yield from policy_method(terms).when_it_covers(terms)


def how_it_pays(terms: rules.Terms) -> list[str]:
    """The method's paragraphs, and the grounds of forfeit."""
    paragraphs = list(policy_method(terms).how_it_pays(terms))
    if grounds := "; ".join(_ground(row, terms) for row in terms.forfeit_grounds):
        text = _("The right to indemnity may be lost on these grounds: %(grounds)s.")
        paragraphs.append(text % {"grounds": grounds})
    return paragraphs


def _ground(row: rules.ForfeitGround, terms: rules.Terms) -> str:
    name = lowered(wording.ground_label(row.code, terms))
    if row.parcel_only and terms.method.rules.pays_by_parcel:
        return _("%(ground)s (for that parcel alone)") % {"ground": name}
    return name


def how_cover_starts(terms: rules.Terms, *, signed_late: bool = False) -> Iterator[str]:
    """What must follow the signature. The close does not bind one agreed after it."""
    yield policy_method(terms).payment_needed(terms)
    if days := terms.waiting_days:
        if terms.waiting_from_payment:
            text = _("Cover starts after a wait of %(term)s from the end of the payment day.")
        else:
            text = _("Cover starts after a wait of %(term)s from the entry into force.")
        yield text % {"term": wording.deadline_span(rules.Deadline(days=days))}
    if terms.late_payment_voids and terms.subscription_windows and not signed_late:
        yield _("The declaration is void if it is paid after subscription closes.")
        if terms.last_day_grace:
            yield _("One signed on the last day may be paid up to the next business day.")


def giving_notice(terms: rules.Terms) -> Iterator[str]:
    """When and how a loss is notified, and what lateness costs."""
    yield _("Tell your tomador or the Agrupación at once, quoting this certificate's reference.")
    if terms.late_notice_bars_loss:
        usual = _("Notice is due within %(term)s of the loss.")
    else:
        usual = _("Notice is due within %(term)s of learning of the loss.")
    yield from _deadline(terms, DeadlineKind.NOTICE, usual)
    if DeadlineKind.NOTICE in terms.deadlines:
        yield _("If force majeure prevents the notice, that term runs from when it ends.")
    before_harvest = _(
        "In any case, notice is due at least %(term)s before the harvest, unless the loss falls "
        "in that time."
    )
    yield from _deadline(terms, DeadlineKind.NOTICE_BEFORE_HARVEST, before_harvest)
    if terms.deadlines.keys() & {DeadlineKind.NOTICE, DeadlineKind.NOTICE_BEFORE_HARVEST}:
        if terms.late_notice_bars_loss:
            yield _("A loss notified late is not paid.")
        yield from policy_method(terms).late_notice(terms)
    if terms.refuses_notice_after_harvest:
        yield _("No notice is accepted after the harvest.")
    if terms.incomplete_notice_is_void:
        yield _(
            "A notice has no effect without your name and address, the reference and the cause."
        )
    yield from _papers(terms)


def _papers(terms: rules.Terms) -> Iterator[str]:
    statement = _(
        "After a fire, make a statement before the court within %(term)s of the fire itself."
    )
    copy = _("Send the Agrupación a copy of the statement within %(term)s of the notice.")
    documents = _("Supply the supporting documents within %(term)s of the notice.")
    for kind, text in (
        (DeadlineKind.FIRE_STATEMENT, statement),
        (DeadlineKind.FIRE_STATEMENT_COPY, copy),
        (DeadlineKind.NOTICE_DOCUMENTS, documents),
    ):
        if term := terms.deadlines.get(kind):
            yield text % {"term": wording.deadline_span(term)}


def _deadline(terms: rules.Terms, kind: DeadlineKind, text: str) -> Iterator[str]:
    """A term's sentence, and the risks that it is limited to or that are free of it."""
    term = terms.deadlines.get(kind)
    if term is None:
        return
    yield text % {"term": wording.deadline_span(term)}
    if term.risks:
        yield _("That term applies only to %(risks)s.") % {"risks": _names(term.risks, terms)}
    if exempt := term.exempt_risks:
        yield _("That term does not apply to %(risks)s.") % {"risks": _names(exempt, terms)}


def _names(codes: Iterable[str], terms: rules.Terms) -> str:
    return _listed([wording.risk_label(code, terms).lower() for code in codes])
