"""No one person can direct money to an account. A loss of 4,000 kg is worth 108,000."""

from datetime import timedelta
from decimal import Decimal
from importlib import import_module

import pytest
import time_machine
from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from claims.models import Appraisal, Claim
from claims.services.payouts import jobs, review
from claims.services.payouts.approving import approve_batch
from claims.services.payouts.preparing import discard_batch
from claims.services.payouts.returns import release_account, return_transfer
from common import append_only
from common.errors import Refusal
from common.money import Currency
from office.models import LoginControl, Message
from office.services import account_mail, persons, users
from policies.models import AccountStep
from policies.services.declarations.payees import name_payee
from policies.services.parties.api_tokens import issue_token
from policies.services.parties.ibans import decide_iban, request_iban
from policies.services.parties.insured import Details, find_members, save_members
from policies.services.parties.tomadores import register_tomador
from tests.support import invented
from tests.support.fixtures.payouts import PAID_ON, account, add_payee, give_account

pytestmark = pytest.mark.usefixtures("refused_in_english")
PASSWORD = "una clave inventada y larga"
OWN_ENTRY = "another person must confirm"


@pytest.fixture
def second(db):
    return invented.user("manager", "second")


def confirm(holder, number, by, **options):
    decide_iban(holder=holder, iban=account(number), confirmed=True, by=by, **options)


def change(holder, number, entered, confirmed, **options):
    request_iban(holder=holder, iban=account(number), by=entered)
    confirm(holder, number, confirmed, **options)


def set_up(by, role="staff", name="made", **options):
    return users.create_user(username=name, role=role, by=by, **options or {"password": PASSWORD})


def edit(user, by, **changes):
    type(user).objects.filter(pk=user.pk, password="").update(password="!")
    kept = ("first_name", "last_name", "email", "role", "is_active")
    return users.update_user(user=user, by=by, **{n: getattr(user, n) for n in kept} | changes)


def approve_alone(batch, by):
    given = {"paid_on": PAID_ON, "today": invented.TODAY, "alone": "Llamé a la cooperativa"}
    return approve_batch(batch=batch, by=by, **given)


def test_whoever_entered_an_account_by_any_door_cannot_confirm_it(staff, manager, tomador):
    member = Details(invented.nif(1), "Socio Inventado", iban=account(1))
    known = {}
    for details in (member, member._replace(iban=account(2))):
        save_members(tomador.pk, [details], known, by=staff)
    insured = tomador.insured.get(pk=find_members(tomador.pk, [member.nif])[member.nif].id)
    with pytest.raises(Refusal, match=OWN_ENTRY):
        confirm(insured, 2, staff)
    token, _secret = issue_token(tomador=tomador, name="Gestión", by=staff)
    made = set_up(staff)
    pairs = [(staff, staff), (token.user, staff), (made, staff), (staff, made)]
    for number, (entered, confirming) in enumerate(pairs, 3):
        with pytest.raises(Refusal, match=OWN_ENTRY):
            change(tomador, number, entered, confirming, alone="Solo vale para gerencia")
    confirm(tomador, 6, manager)
    assert tomador.iban == account(6)
    steps = AccountStep.objects.filter(account__in=[account(1), account(6)]).order_by("pk")
    assert [(step.kind, step.entered_by) for step in steps] == [
        ("entered", staff), ("entered", staff), ("confirmed", manager),
    ]  # fmt: skip


def test_a_manager_cannot_pay_their_own_account_through_a_login_that_they_made(
    hailed, settle, prepare, approve, manager, second, staff, tomador
):
    hailed(4000)
    settle()
    with pytest.raises(Refusal, match=OWN_ENTRY):
        change(tomador, 1, manager, manager, alone="Comprobada")
    made = set_up(manager)
    users.change_password(user=made, password=f"{PASSWORD} propia")
    confirm(tomador, 1, staff)
    for preparer, why in ((made, "both your login"), (staff, "every account")):
        batch = prepare(by=preparer)
        for approver in (manager, set_up(manager, "manager", f"for_{preparer.pk}")):
            with pytest.raises(Refusal, match=why):
                approve_alone(batch, approver)
        discard_batch(batch=batch, by=staff)
    assert approve(prepare(by=made), by=second).amount == 108_000


def test_a_manager_who_confirms_through_their_own_login_sends_no_euro_to_the_new_account(
    in_euros, hailed, settle, prepare, approve, manager, second, staff, tomador
):
    give_account(tomador, 1)
    hailed(4000)
    settle()
    made = set_up(manager)
    for entered, confirming in ((manager, manager), (manager, made), (made, manager)):
        with pytest.raises(Refusal, match=OWN_ENTRY):
            change(tomador, 2, entered, confirming, alone="Comprobada")
    change(tomador, 3, staff, manager)
    for preparer, why in ((made, "both your login"), (staff, "every account")):
        batch = prepare(Currency.EUR, by=preparer)
        with pytest.raises(Refusal, match=why):
            approve_alone(batch, manager)
        discard_batch(batch=batch, by=staff)
    assert Claim.objects.values_list("settled", "paid").get() == (108_000_00, 0)
    transfer = approve(prepare(Currency.EUR), by=second).transfers.get()
    assert (transfer.iban, transfer.amount) == (account(3), 108_000_00)


def test_transfers_to_the_approvers_accounts_are_left_out_with_the_reason(
    client, hailed, settle, prepare, approve, manager, second, staff, payouts_balance
):
    _plain, assigned, by_cheque = hailed(4000, 2000, 3000)
    change(add_payee(assigned, "assignee", 7, confirmed=False), 7, staff, manager)
    named = {"nif": invented.company_nif(8), "name": "Entidad Inventada", "by": manager}
    name_payee(application=by_cheque.application, kind="beneficiary", **named)
    settle()
    batch = prepare()
    client.force_login(manager)
    page = client.get(reverse("claims:approve_batch", args=[batch.pk])).text
    assert "135.000" in page and "un solo directivo" not in page
    assert (approve_alone(batch, manager).amount, batch.left_out) == (108_000, 135_000)
    assert "intervino en sus cuentas" in client.get(batch.get_absolute_url()).text
    transfer = approve(prepare(), by=second).transfers.get(paid_to="assignee")

    now = {"today": invented.TODAY, "by": staff}
    return_transfer(transfer=transfer, returned_on=PAID_ON, reason="Cerrada", **now)
    release_account(transfer=transfer, note="Reabierta", by=second)
    batch = prepare()
    for approver in (manager, second):
        with pytest.raises(Refusal, match="one prepares the batch"):
            approve_alone(batch, approver)
    discard_batch(batch=batch, by=staff)
    assert approve_alone(prepare(by=second), manager).amount == 54_000


@pytest.mark.parametrize("as_job", [False, True])
def test_a_single_manager_pays_by_giving_a_reason_and_others_are_told(
    client, hailed, settle, prepare, manager, staff, clerk, tomador, monkeypatch, as_job,
    eager_tasks, django_capture_on_commit_callbacks,
):  # fmt: skip
    monkeypatch.setattr(jobs, "MOST_WHILE_WAITING", 0 if as_job else 10)
    hailed(4000)
    settle()
    with pytest.raises(Refusal, match="Say how you checked"):
        change(tomador, 1, manager, manager)
    client.force_login(manager)
    assert 'name="alone"' in client.get(reverse("policies:ibans")).text
    confirming = {"iban": account(1), "decision": "confirm", "alone": "En persona"}
    client.post(reverse("policies:decide_iban", args=["tomador", tomador.pk]), confirming)
    batch = prepare(by=set_up(manager))
    url = reverse("claims:approve_batch", args=[batch.pk])
    assert all("un solo directivo" in client.get(page).text for page in ("/", url))
    assert "alone" in client.post(url, {"paid_on": "20/11/1993"}).context["form"].errors
    with django_capture_on_commit_callbacks(execute=True):
        client.post(url, {"paid_on": "20/11/1993", "alone": "Llamé al banco"})
    assert Claim.objects.get().paid == 108_000
    assert "Llamé al banco" in client.get(batch.get_absolute_url()).text
    told = Message.objects.filter(key__startswith="alone:")
    assert {each.user for each in told} == {staff, clerk, batch.prepared_by}


@pytest.mark.parametrize(
    "changes",
    [{"is_active": False}, {"role": "staff"}, {"password": PASSWORD}, {"email": "mio@example.org"}],
)
def test_removing_the_other_manager_gives_no_power_for_two_weeks(manager, second, changes):
    edit(second, manager, **changes)
    assert persons.Persons().has_two_managers() == ("email" in changes)
    account_mail.send_password_reset(email="mio@example.org", now=timezone.now())
    assert not persons.Persons().has_two_managers()
    assert not persons.answers_alone(manager)
    with time_machine.travel(timezone.now() + timedelta(days=15)):
        assert persons.answers_alone(manager)


def test_a_login_is_independent_once_it_has_its_own_password_and_another_vouches(
    client, manager, second, tomador
):
    made = set_up(manager, email="nueva@example.org")
    request_iban(holder=tomador, iban=account(1), by=made)
    with pytest.raises(Refusal, match="password of their own"):
        persons.vouch_for(user=made, by=second)
    users.change_password(user=made, password=PASSWORD)
    for by in (manager, made, set_up(manager, "manager", "third")):
        with pytest.raises(Refusal, match="no hand"):
            persons.vouch_for(user=made, by=by)
    client.force_login(second)
    url = reverse("office:vouch_for", args=[made.pk])
    assert url in client.get(reverse("office:user", args=[made.pk])).text
    client.post(url)
    with pytest.raises(Refusal, match="already"):
        persons.vouch_for(user=made, by=None)
    with pytest.raises(Refusal, match=OWN_ENTRY):
        confirm(tomador, 1, manager)
    change(tomador, 2, made, manager)
    assert tomador.iban == account(2)


def test_the_approval_page_lists_what_deserves_a_look_in_a_fixed_number_of_queries(
    client, hailed, settle, correct, prepare, manager, staff, tomador
):
    plain, raised, typed, assigned = hailed(4000, 2000, 3000, 5000)
    with time_machine.travel(timezone.now() - timedelta(days=40)):
        give_account(tomador, 1)
        give_account(add_payee(plain, "assignee", 6, confirmed=False), 1)
    add_payee(assigned, "assignee", 7)
    Appraisal.objects.filter(claim=typed).update(compensations=1000, as_imported=True)
    settle()
    correct(raised, 6000)
    settle()

    def look():
        batch = prepare()
        with CaptureQueriesContext(connection) as queries:
            page = client.get(reverse("claims:approve_batch", args=[batch.pk])).text
        topics = review.topics(batch)
        assert all(point.url in page for topic in topics for point in topic.points)
        discard_batch(batch=batch, by=staff)
        return [[point.amount for point in topic.points] for topic in topics], len(queries)

    client.force_login(manager)
    client.get("/")
    assert look()[0] == [[135_000], [243_900, 108_000], [162_000], [81_900]]
    # Lenders take one query, however many there are.
    add_payee(*hailed(4000, first=9), "lender", 19, outstanding=Decimal(1000))
    settle()
    queries = look()[1]
    for number, claim in enumerate(hailed(4000, 4000, 4000, first=10), 20):
        add_payee(claim, "lender", number, outstanding=Decimal(1000))
    settle()
    assert look()[1] <= queries


def test_a_revised_acta_and_the_sums_that_a_sheet_gave_are_listed(
    hailed, appraise, settle, prepare, tomador
):
    give_account(tomador, 1)
    up, kept, retyped, on_screen, down = hailed(4000, 1500, 2000, 2500, 5000)
    appraise(down.notices.get(), 3000, reason="Error de suma")
    appraise(up.notices.get(), 6000, reason="Error de suma")
    for claim, said in ((kept, "1000"), (retyped, "500"), (on_screen, None)):
        cells = said and {"compensations": [said]}
        Appraisal.objects.filter(claim=claim).update(compensations=1000, sheets_said=cells)
    settle()
    listed = {it.title: [point.url for point in it.points] for it in review.topics(prepare())}
    assert listed["Figures raised after signing"] == [up.get_absolute_url()]
    by_sheet = listed["Compensations, replanting or samples entered by sheet"]
    assert by_sheet == [kept.get_absolute_url()]


def test_an_older_office_recovers_who_had_a_hand_from_its_audit_log(manager, staff, tomador):
    made = set_up(manager)
    edit(staff, manager, email="otra@example.org")
    users.invite(user=staff, by=manager)
    issue_token(tomador=tomador, name="Gestión", by=made)
    details = Details(invented.company_nif(5), "Otra Inventada", iban=account(5))
    register_tomador(details=details, kind="cooperative", by=made)
    change(tomador, 1, staff, made)

    def records():
        return (
            set(AccountStep.objects.values_list("account", "nif", "kind", "entered_by")),
            set(LoginControl.objects.exclude(since=None).values_list("login", "how", "entered_by")),
        )

    kept = records()
    connection.check_constraints()
    append_only.unlock()
    AccountStep.objects.all().delete()
    LoginControl.objects.all().delete()
    migration = import_module("policies.migrations.0010_recover_who_had_a_hand")
    migration.recover_logins(apps, None)
    migration.recover_accounts(apps, None)
    assert records() == kept and [len(each) for each in kept] == [3, 3]
