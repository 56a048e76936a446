"""The acta de tasación (general condition 16), and the record of the first inspection."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from claims.methods import claim_part
from claims.models import Acta, Appraisal, Dispute, Inspection, ServedActa, Side
from claims.services.appraisals.acta_contents import content_of
from claims.services.appraisals.served import as_served, running
from claims.services.appraisals.wording import (
    check_pairs,
    figure_pairs,
    inspection_pairs,
    loss_rows,
)
from common import pdf
from common.formats import (
    format_date,
    format_iso_date,
    format_money,
    format_number,
    format_units,
    format_yes_no,
)
from office.templatetags.figures import moment
from policies.services.documents.parts import watermark
from policies.services.parties.earlier import as_of
from tariffs.rules import Method
from tariffs.wording import explain, name_label

Content = Mapping[str, Any]


def standing_acta(appraisal: Appraisal) -> Acta:
    """The signed acta of the figures as they are now or, unsaved, the one to be signed."""
    signed = appraisal.actas.filter(revision=appraisal.revision).last()
    outcome = "" if appraisal.agreement == Appraisal.Agreement.PENDING else appraisal.agreement
    if signed:
        return signed
    served = running().filter(appraisal=appraisal).first()
    content = as_served(served) if served else content_of(appraisal)
    return Acta(revision=appraisal.revision, outcome=outcome, content=content)


def serving_note(content: Content, *, accepted: bool) -> Iterator[pdf.Block]:
    """That the acta was served, if it was, and what silence means."""
    if served := content.get("served"):
        words = {name: moment(datetime.fromisoformat(served[name])) for name in ("at", "until")}
        text = _("Served on %(at)s (%(means)s). The term to answer ends on %(until)s.")
        if accepted:
            text = _("Served on %(at)s (%(means)s). With no answer by %(until)s, it is accepted.")
        means = ", ".join(
            filter(None, [str(ServedActa.Means(served["means"]).label), served["proof"]])
        )
        yield pdf.notice(text % (words | {"means": means}))
    yield pdf.note(
        _(
            "An acta that the insured does not sign is served on them, and is taken as accepted "
            "after 48 hours with no answer (Order PRE/632/2003, 4.1.2)."
        )
    )


def acta_document(acta: Acta) -> pdf.Document:
    """Reads only the acta, so that a signed one prints the same whatever happens later."""
    content, final = acta.content, acta.outcome == Acta.Outcome.FINAL
    figures = content["figures"]
    blocks = [
        pdf.key_values(_heading_facts(content), columns=4),
        pdf.heading(_("Date and cause of the loss")),
        _losses(content),
        pdf.heading(_("Figures of the appraisal")),
        pdf.key_values(figure_pairs(figures, content["currency"], content["ground_name"]), 4),
        pdf.heading(_("Checks (general conditions, art. 16)")),
        pdf.key_values(check_pairs(figures)),
        pdf.paragraph(figures["remarks"]) if figures["remarks"] else [],
        pdf.heading(_("How the indemnity is worked out")),
        *_calculation(content),
        *(_experts(acta) if "dispute" in content else _answer(acta)),
    ]
    return pdf.Document(
        _("Final appraisal acta") if final else _("Appraisal acta"),
        blocks,
        reference=str(acta),
        subtitle=content["line"],
        watermark=_("invented sample") if content.get("invented") else "",
    )


def inspection_document(inspection: Inspection) -> pdf.Document:
    claim, parcel = inspection.claim, inspection.parcel
    notices = parcel.notices.filter(
        inspected_on__lte=inspection.inspected_on, withdrawn_on=None
    ).order_by("pk")
    facts = {
        capfirst(_("insured")): as_of(claim.application.insured, inspection.entered_at),
        _("NIF"): claim.application.nif,
        capfirst(_("application")): claim.application.reference,
        capfirst(_("parcel")): parcel,
        _("Polygon / parcel"): _cadastre(parcel.polygon, parcel.parcel),
        _("Date and cause of the loss"): "\n".join(
            f"{notice.cause}, {format_date(notice.occurred_on)}" for notice in notices
        ),
    }
    blocks = [
        pdf.key_values(facts),
        pdf.heading(_("What was seen")),
        pdf.key_values(inspection_pairs(inspection), columns=2),
        pdf.notice(_("This is an initial estimate. The final appraisal will fix the indemnity.")),
        pdf.signatures(_("The adjuster"), _("The insured, or their representative")),
    ]
    title, line = _("Record of the immediate inspection"), claim.application.line
    return pdf.Document(
        title, blocks, reference=str(inspection), subtitle=line, watermark=watermark(line)
    )


def _cadastre(polygon: str, parcel: str) -> str:
    return f"{polygon or '—'} / {parcel or '—'}"


def _heading_facts(content: Content) -> dict[str, str]:
    parcel, currency = content["parcel"], content["currency"]
    place = parcel["municipality"] or parcel["comarca_name"]
    area, kg, price = (
        format_number(Decimal(parcel[name])) for name in ("area_ha", "declared_kg", "price")
    )
    facts = {
        _("insured"): content["insured"],
        _("NIF"): content["nif"],
        _("tomador"): content["tomador"],
        _("application"): content["application"],
        _("parcel"): f"{parcel['number']} · {place} ({parcel['province_name']})",
        _("Polygon / parcel"): _cadastre(parcel["polygon"], parcel["parcel"]),
        _("crop"): name_label(content["crop"]),
        _("area (ha)"): area,
        _("Declared production (kg)"): kg,
        _("price per kg"): price,
        _("insured capital"): format_units(parcel["capital"], currency),
        _("adjuster"): content["adjuster"],
    }
    return {capfirst(label): value for label, value in facts.items()}


def _losses(content: Content) -> pdf.Block:
    headers = {
        "notice": _("notice"),
        "cause": _("cause"),
        "occurred_on": _("date of the loss"),
        "notified_on": _("notice received on"),
        "part": _("part"),
        "kg": _("loss (kg)"),
        "pct": _("Per cent of the parcel"),
    }
    rows = list(loss_rows(content))
    if not rows:
        return pdf.paragraph(_("No loss was appraised on this parcel itself."))
    used = [name for name in headers if any(row[name] for row in rows)]
    return pdf.table(
        [capfirst(headers[name]) for name in used],
        [[row[name] for name in used] for row in rows],
        right=[at for at, name in enumerate(used) if name in ("kg", "pct")],
    )


def _calculation(content: Content) -> Iterator[pdf.Block]:
    currency = content["currency"]
    if note := claim_part(Method(content["method"])).acta_note:
        yield pdf.paragraph(str(note))
    if content["amount"] is None:
        return
    # The last step only repeats the amount.
    *steps, _total = explain(content["steps"], currency)
    rows = (s.printed(currency) for s in steps)
    amount = format_money(Decimal(content["amount"]), currency)
    yield pdf.steps_table(rows, total=(capfirst(_("indemnity")), amount))


def _answer(acta: Acta) -> Iterator[pdf.Block]:
    """On one page with its amount, so that nobody signs a blank sheet."""
    yield pdf.heading(_("The insured's answer"), room_mm=100)
    if (amount := acta.content["amount"]) is not None:
        shown = format_money(Decimal(amount), acta.content["currency"])
        yield pdf.paragraph(_("The acta gives an indemnity of %(amount)s.") % {"amount": shown})
    if acta.outcome:
        signed = (acta.get_outcome_display(), acta.signer, format_date(acta.signed_on))
        yield pdf.notice(
            "\n".join(filter(None, [" · ".join(filter(None, signed)), acta.objections]))
        )
    else:
        yield pdf.paragraph(_("(  ) I agree.   (  ) I disagree, for these reasons:") + "\n\n\n")
    yield from serving_note(acta.content, accepted=acta.outcome == Acta.Outcome.TACIT)
    yield pdf.note(
        _(
            "If you disagree, each side names and pays an expert, and you may act as your own. If "
            "they differ, a third joins them, paid by halves, and the majority decides. A side "
            "that is asked to name its expert and lets the term pass accepts the other's report "
            "(general conditions, art. 15)."
        )
    )
    yield pdf.signatures(_("The adjuster"), _("The insured, or their representative"))


def _experts(acta: Acta) -> Iterator[pdf.Block]:
    dispute, currency = acta.content["dispute"], acta.content["currency"]
    yield pdf.heading(_("The experts' procedure (general conditions, art. 15)"))
    facts = {
        _("disagreement stated on"): format_iso_date(dispute["opened_on"]),
        _("points of disagreement"): acta.objections,
        _("demand made on"): format_iso_date(dispute["demanded_on"]),
        _("last day to name the expert"): format_iso_date(dispute["name_by"]),
    }
    yield pdf.key_values([(capfirst(label), v) for label, v in facts.items() if v], columns=2)
    yield pdf.table(
        [_("Expert"), _("Indemnity reported"), _("Holds these figures"), _("Who pays the fees")],
        [_expert_row(expert, currency) for expert in dispute["experts"]],
    )
    outcome = Dispute.Outcome(dispute["outcome"]).label
    text = _("%(outcome)s. From %(day)s these figures bind both sides.")
    yield pdf.notice(text % {"outcome": outcome, "day": format_date(acta.signed_on)})
    yield pdf.signatures(*(Side(expert["side"]).label for expert in dispute["experts"]))


def _expert_row(expert: Content, currency: str) -> list[str]:
    named = ", ".join(filter(None, [format_iso_date(expert["named_on"]), expert["court"]]))
    amounts = [format_units(n, currency) for n in expert["indemnities"] if n is not None]
    return [
        f"{Side(expert['side']).label}: {expert['name']} ({named})",
        "; ".join(amounts),
        format_yes_no(expert["concurs"]),
        who_pays(expert["side"], expert["fee_shares"], currency),
    ]


def who_pays(side: str, shares: Any, currency: str) -> str:
    """`shares` are the insured's and the Agrupación's, if the fees are known."""
    payers = (_("The insured"), _("The Agrupación"))
    if shares and any(shares):
        paying = zip(payers, shares, strict=True)
        return "; ".join(
            f"{who}: {format_units(units, currency)}" for who, units in paying if units
        )
    if side == Side.THIRD:
        return _("The insured and the Agrupación, by halves")
    return payers[side == Side.POOL]
