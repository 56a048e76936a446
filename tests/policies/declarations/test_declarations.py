from datetime import date, timedelta
from decimal import Decimal

import pytest

from common.errors import Refusal
from office.services import audit
from policies.models import Application, Colectivo, Insured, Parcel
from policies.services.declarations import discard_draft, quote, save_draft
from policies.services.declarations.facts import facts_of
from tariffs.services.loading import load_line
from tests.support import invented
from tests.support.invented import TODAY, entry, nif, parcel

SURCHARGE = [{"name": "Reaseguro", "pct": 10}]


def bonuses():
    return set(Application.objects.values_list("bonuses", flat=True))


def test_a_draft_is_stored_with_its_receipt_and_reads_back_as_declared(enrol):
    declared = entry(0, parcel(), parcel(area_ha=Decimal("1.2345"), crop="GIRASOL"))
    enrol(declared)
    draft = Application.objects.get()
    assert (draft.state, draft.capital, draft.parcel_count) == ("draft", 337_035, 2)
    assert draft.premium == sum(draft.parcels.values_list("premium", flat=True)) > 0
    assert draft.receipt_steps
    assert facts_of(draft).declaration.parcels == (parcel(), parcel(area_ha=Decimal("1.2345")))
    assert audit.history(draft).count() == 1


def test_declaring_again_changes_only_what_differs(enrol):
    enrol(entry(0), entry(1))
    outcome = enrol(entry(0), entry(1, parcel(area_ha=Decimal(20))), entry(2))
    assert outcome.changes == ["same", "changed", "new"]
    assert outcome.totals["capital"] == 1_200_000
    stored = Application.objects.order_by("nif").values_list("capital", "revision")
    assert list(stored) == [(300_000, 1), (600_000, 2), (300_000, 1)]
    assert Parcel.objects.count() == 3


def test_every_problem_comes_at_once_by_row_and_nothing_is_saved(enrol):
    bad_area = entry(1, parcel(), parcel(area_ha=Decimal(-1)))._replace(rows=(3, 4))
    no_rate = entry(2, parcel(province=33))._replace(rows=(5,))
    unsigned_yet = entry(3, signed_on=TODAY + timedelta(days=1))._replace(rows=(6,))
    too_fine = entry(4, parcel(area_ha=Decimal("1.00001")))._replace(rows=(7,))
    with pytest.raises(Refusal) as refusal:
        enrol(entry(0), bad_area, no_rate, unsigned_yet, too_fine)
    assert [problem.row for problem in refusal.value.problems] == [4, 5, 6, 7]
    assert not Colectivo.objects.exists()
    assert not Insured.objects.exists()


def test_a_dry_run_gives_the_same_totals_and_saves_nothing(enrol):
    tried = enrol(entry(0), entry(1), dry_run=True)
    assert not Colectivo.objects.exists()
    assert tried.totals == enrol(entry(0), entry(1)).totals


def test_drafts_gain_and_lose_the_bonus_as_the_colectivo_passes_twenty(enrol):
    enrol(*map(entry, range(20)), entry(0, parcel(irrigated=True), modality="B"))
    assert bonuses() == {0}
    last = enrol(entry(20)).application_ids[0]
    assert 0 not in bonuses()
    discard_draft(application=Application.objects.get(pk=last), by=None)
    assert bonuses() == {0}


@pytest.mark.parametrize("elsewhere", ["colectivo", "individual policy"])
def test_an_insured_has_one_application_per_line_and_class(enrol, other_tomador, elsewhere):
    enrol(entry(0))
    options = {"tomador": other_tomador} if elsewhere == "colectivo" else {"collective": False}
    with pytest.raises(Refusal, match=nif(0)) as refusal:
        enrol(entry(0), **options)
    assert "Cooperativa" not in str(refusal.value)


def test_a_sent_application_may_be_repeated_but_not_changed(enrol):
    enrol(entry(0))
    Application.objects.update(state="sent")
    assert enrol(entry(0)).changes == ["same"]
    with pytest.raises(Refusal, match="P-0"):
        enrol(entry(0, parcel(price=Decimal(31))))


def test_a_draft_keeps_its_version_until_it_is_edited(enrol, sunflower, change_terms):
    enrol(entry(0))
    change_terms(sunflower, surcharges=SURCHARGE)
    enrol(*map(entry, range(21)))
    first = Application.objects.get(nif=nif(0))
    assert (first.surcharges, first.bonuses > 0) == (0, True)
    enrol(entry(0, parcel(price=Decimal(31))))
    assert Application.objects.get(nif=nif(0)).surcharges > 0


def test_a_new_iban_waits_for_confirmation_and_a_blank_erases_nothing(enrol):
    old, new = "ES9121000418450200051332", "ES7921000813610123456789"
    enrol(entry(0, iban=old, phone="600000000"))
    enrol(entry(0, iban=new))
    insured = Insured.objects.get()
    assert (insured.iban, insured.pending_iban, insured.phone) == (old, new, "600000000")
    assert new in audit.history(insured).get().text


def test_the_form_neither_overwrites_a_draft_nor_saves_a_stale_edit(sunflower, tomador):
    where = {"line": sunflower, "tomador": tomador, "today": TODAY}
    draft = save_draft(entry=entry(0), by=None, **where)
    with pytest.raises(Refusal, match=nif(0)):
        save_draft(entry=entry(0), by=None, **where)
    edit = entry(1, parcel(area_ha=Decimal(5)))._replace(draft_id=draft.pk)
    quoted = quote(entry=edit, **where)
    saved = save_draft(entry=edit, revision=1, by=None, **where)
    assert (saved.pk, saved.nif, saved.payable) == (draft.pk, nif(1), quoted.payable)
    with pytest.raises(Refusal):
        save_draft(entry=edit, revision=1, by=None, **where)


def test_a_line_without_its_tariff_takes_no_declaration(enrol):
    with pytest.raises(Refusal, match="1986"):
        enrol(entry(0, signed_on=date(1986, 4, 1)), line=load_line("uva-mesa-1986"))


def test_an_agreed_late_signing_holds_for_its_day_until_withdrawn(enrol, close_on):
    close_on(date(1993, 5, 1))
    late = invented.entry()
    enrol(late._replace(declaration=late.declaration._replace(late_signing_agreed=True)))
    changed = invented.entry(0, invented.parcel(parcel="3"))
    enrol(changed)
    assert Application.objects.get().late_signing_agreed
    other_day = invented.entry(signed_on=date(1993, 5, 4))
    for refused in (other_day, late._replace(withdraws_late_signing=True)):
        with pytest.raises(Refusal):
            enrol(refused)
