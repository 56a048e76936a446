from datetime import date
from decimal import Decimal

from django.urls import reverse

from claims.models import Settlement, Transfer
from claims.services.notices.rejections import reject
from claims.services.settlement.settling import settle_claims
from office.services.audit import history
from policies.services.declarations import save_draft
from policies.services.parties.details import update_party
from policies.services.parties.insured import Details, find_members, save_members
from tests.support import invented
from tests.support.fixtures.payouts import give_account
from tests.support.invented import TODAY
from tests.support.pdf import pdf_pages


def test_papers_keep_their_names_until_they_are_reissued(
    insure, notify, appraise, pay_out, client, staff, clerk
):
    (application,) = insure(invented.entry(address="Calle Vieja"))
    insured, tomador = application.insured, application.tomador
    notice, other = notify(application), notify(application, occurred_on=date(1993, 8, 1))
    reject(
        notice=other, ground="other", reason="No hubo", ground_known_on=TODAY, rejected_on=TODAY,
        today=TODAY, by=None,
    )  # fmt: skip
    appraise(notice, 4000)
    settle_claims(line=application.line, ids=[notice.claim_id], on=TODAY, by=None)
    give_account(tomador, 1)
    pay_out(on=TODAY)
    kinds = ("declaracion", "certificado", "recibo")
    urls = [reverse("policies:application_document", args=[application.pk, each]) for each in kinds]
    urls += [
        reverse("policies:remesa_document", args=[application.remesa_id]),
        reverse("claims:acknowledgement", args=[notice.pk]),
        reverse("claims:rejection_letter", args=[other.pk]),
        reverse("claims:current_acta", args=[notice.claim_id, 1]),
        reverse("claims:settlement_pdf", args=[Settlement.objects.get().pk]),
        reverse("claims:transfer_pdf", args=[Transfer.objects.get().pk]),
    ]
    client.force_login(staff)

    def papers():
        return [" ".join(pdf_pages(client.get(url).getvalue())) for url in urls]

    issued, old = papers(), insured.name
    update_party(party=insured, address="Calle Nueva", by=clerk)
    as_sheet = [Details(insured.nif, "Nombre Corregido")]
    save_members(tomador.pk, as_sheet, find_members(tomador.pk, [insured.nif]), by=clerk)
    update_party(party=tomador, name="Otra Cooperativa", address="Otra Plaza", by=staff)
    assert papers() == issued
    assert f"{old} → <strong>Nombre Corregido" in client.get(insured.get_absolute_url()).text
    assert "Calle Vieja → Calle Nueva" in client.get(reverse("office:audit"), {"q": "vieja"}).text

    client.post(
        reverse("policies:reissue_insured", args=[insured.pk]), {"name": old, "reason": "Errata"}
    )
    reissued = papers()
    assert [url for url, text in zip(urls, reissued, strict=True) if old in text] == []
    assert "Nombre Corregido" in reissued[0] and "Calle Vieja" in reissued[0]


def test_a_draft_declared_again_shows_old_and_new_values(sunflower, tomador):
    given = {"line": sunflower, "tomador": tomador, "today": TODAY, "by": None}
    draft = save_draft(entry=invented.entry(), **given)
    larger = invented.entry(0, invented.parcel(area_ha=Decimal(12)))
    save_draft(entry=larger._replace(draft_id=draft.pk), **given)
    assert [(each.old, each.new) for each in history(draft).first().changes] == [("10", "12")]
