"""The acta of a cooperative's valuation, on paper."""

from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from claims.models import Claim, CostsActa
from claims.services.appraisals.documents import serving_note
from common import pdf
from common.formats import (
    format_date,
    format_iso_date,
    format_number,
    format_units,
    format_yes_no,
)
from policies.models.cooperatives import COSTS
from tariffs import wording


def acta_document(claim: Claim, content: dict[str, Any], acta: CostsActa | None) -> pdf.Document:
    """The acta of a valuation, as a PDF. With no `acta`, it is the copy to be signed."""
    application, currency = claim.application, claim.currency
    terms = application.version.terms
    losses = [
        f"{wording.risk_label(risk, terms)}, {format_iso_date(on)}"
        for risk, on in content["losses"]
    ]
    steps = [s.printed(currency) for s in wording.explain(content["steps"], currency)]
    costs = [
        (wording.field_label(name), format_units(content["costs"][name], currency))
        for name in (*COSTS, "deductions")
    ]
    parties = {
        _("Cooperative"): content["insured"],
        _("NIF"): application.nif,
        _("Policy reference"): application.reference,
        _("Insured capital"): format_units(application.capital, currency),
        _("Date of the appraisal"): format_iso_date(content["appraised_on"]),
        _("Adjuster"): content["adjuster"],
        _("Losses reported"): "\n".join(losses),
    }
    blocks = [
        pdf.key_values(parties),
        pdf.heading(_("The indemnity, step by step")),
        pdf.steps_table(steps[:-1], total=(steps[-1][0], steps[-1][2])),
        pdf.heading(_("Real fixed costs")),
        pdf.table([_("Item"), _("Amount")], costs, right=[1]),
        pdf.heading(_("Members' harvests")),
        _members_table(content["members"]),
        *([pdf.paragraph(content["remarks"])] if content["remarks"] else []),
        *serving_note(content, accepted=acta is not None),
        *([] if acta and "served" in content else _closing(acta)),
    ]
    return pdf.Document(
        _("Acta of appraisal of fixed costs"),
        blocks,
        reference=acta or claim,
        subtitle=application.line,
        watermark=_("Invented sample") if application.line.invented else "",
    )


def _members_table(members: list[list[Any]]) -> pdf.Block:
    headers = [
        _("Name"), _("Option"), _("Declared production (kg)"), _("Expected production (kg)"),
        _("Final production (kg)"), _("Indemnifiable"),
    ]  # fmt: skip
    rows = [
        (
            name,
            option or "—",
            *("—" if kg is None else format_number(Decimal(kg)) for kg in kilos),
            format_yes_no(pays),
        )
        for name, option, *kilos, pays in members
    ]
    return pdf.table(headers, rows, right=[2, 3, 4], widths=[30, 10, 15, 15, 15, 15])


def _closing(acta: CostsActa | None) -> list[pdf.Block]:
    if acta is None:
        boxes = (_("For the cooperative, in agreement"), _("For the cooperative, in disagreement"))
        return [pdf.signatures(_("Adjuster"), *boxes)]
    words = {"answer": acta.get_agreement_display(), "name": acta.signer}
    text = _("%(answer)s. Signed by %(name)s on %(day)s.")
    signed = text % (words | {"day": format_date(acta.signed_on)})
    return [pdf.notice(f"{signed}\n{acta.reasons}".strip())]
