from datetime import UTC, date, datetime, timedelta

import pytest
from django.db import transaction
from django.utils import timezone, translation

from claims.services.fieldwork import visits
from claims.services.fieldwork.assignment import assign
from office.models import Message, User
from office.services import delivery, outbox, users
from tests.support.invented import entry
from tests.support.races import meeting_before, twice_at_once


def queue(address="socio@example.org", subject="Aviso", key=None):
    letter = outbox.Letter(key or address, address, subject, "Texto")
    return outbox.queue(Message.Kind.MEMBER, [letter], wake=False)


def deliver(later=timedelta()):
    return delivery.deliver_all(clock=lambda: timezone.now() + later)


def test_a_message_is_queued_once_and_only_with_its_fact(db):
    with transaction.atomic():
        queue()
        transaction.set_rollback(True)
    assert [queue(), queue()] == [1, 0]


def test_users_text_stays_inside_its_header(db, smtp):
    queue(subject="Peña\r\nBcc: otro@example.org\u2028fin")
    queue("mal@example.org\nBcc: otro@example.org")
    assert deliver() == {"sent": 1, "failed": 1}
    (mail,) = smtp.received
    assert mail["Subject"] == "Peña Bcc: otro@example.org fin"
    assert (mail["Bcc"], mail.recipients) == (None, ["socio@example.org"])


def test_a_refused_address_fails_alone_and_a_busy_one_waits(db, smtp):
    smtp.answers = {"a@example.org": "550 No such user", "b@example.org": "451 Later"}
    for name in "abc":
        queue(f"{name}@example.org")
    assert deliver() == {"failed": 1, "queued": 1, "sent": 1}
    assert Message.objects.get(state="failed").error == "550 No such user"
    smtp.answers = {}
    assert (deliver(), deliver(timedelta(minutes=2))) == ({}, {"sent": 1})


def test_a_server_that_stays_down_is_given_up_on_until_staff_retry(smtp, client_as):
    smtp.stop()
    queue()
    outcomes = [deliver(timedelta(days=2 * attempt)) for attempt in range(8)]
    assert outcomes == [{"queued": 1}] * 6 + [{"failed": 1}, {}]
    assert client_as("clerk").post("/correo/reintentar/").status_code == 403
    staff = client_as("staff")
    assert "último intento falló: 1" in staff.get("/").text
    assert "No se puede usar el servidor" in staff.get("/correo/?failing=1").text
    smtp.start()
    staff.post("/correo/reintentar/")
    assert (deliver(), len(smtp.received)) == ({"sent": 1}, 1)
    again = staff.post(f"/correo/{Message.objects.get().pk}/reintentar/", follow=True)
    assert "ningún mensaje fallido" in again.text and deliver() == {}


def test_what_a_dead_deliverer_took_is_sent_later(db, mailoutbox):
    queue()
    delivery._take(Message.objects.get(), timezone.now())
    assert (deliver(), deliver(delivery.LEASE)) == ({}, {"sent": 1})


@pytest.mark.parametrize(("guarded", "copies"), [(False, 2), (True, 1)])
def test_two_deliverers_send_one_copy(transactional_db, smtp, monkeypatch, guarded, copies):
    queue()
    take = delivery._take if guarded else lambda message, now: True
    monkeypatch.setattr(delivery, "_take", meeting_before(take))
    twice_at_once(deliver)
    assert len(smtp.received) == copies


def test_with_no_server_mail_is_read_in_the_browser_but_no_password_link(
    settings, tmp_path, client_as
):
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    settings.EMAIL_FILE_PATH = tmp_path
    queue()
    users.create_user(username="ana", role="manager", email="ana@example.org", by=None)
    assert deliver() == {"kept": 1}
    (written,) = tmp_path.iterdir()
    link = next(word for word in written.read_text().split() if word.startswith("http"))
    invitation, other = Message.objects.all()
    assert link.split("/")[-2] not in invitation.body and "http" not in invitation.body
    assert "Texto" in client_as("staff").get(other.get_absolute_url()).text


def test_no_password_link_goes_to_an_address_that_was_replaced(db, mailoutbox):
    users.create_user(username="ana", role="staff", email="mal@example.org", by=None)
    User.objects.update(email="ana@example.org")
    assert (deliver(), mailoutbox) == ({"failed": 1}, [])


def test_a_member_with_an_address_is_told_of_cover_visit_and_settlement(
    insure, notify, appraise, settle, correct, adjuster, mailoutbox
):
    warned = datetime(1993, 7, 12, 7, tzinfo=UTC)
    with translation.override("en"):
        for policy in insure(entry(0, email="socio@example.org"), entry(1))[::-1]:
            notice = notify(policy)
            assign([notice.claim], adjuster, None)
            visit = visits.schedule_visit(
                claim=notice.claim, starts_at=warned + timedelta(days=2), warned_at=warned,
                meeting_place="Km 100%", now=warned, by=None,
            )  # fmt: skip
            visits.cancel_visit(visit=visit, now=warned, by=None)
            appraise(notice, 4000)
    settle(), settle()
    correct(notice.claim, 5000)
    appraise(notice, 6000, agreed=False, reason="Recuento")
    appraise(notice, 5000, reason="Recuento")
    settle(on=date(1993, 11, 2))
    deliver()
    assert {mail.to[0] for mail in mailoutbox} == {"socio@example.org"}
    cover, arranged, called_off, settled, corrected = (mail.body for mail in mailoutbox)
    assert "desde el 12/05/1993" in cover and "300.000 ptas" in cover
    assert "14/07/1993 09:00" in arranged and "Km 100%" in arranged
    assert "no se realizará" in called_off
    assert "108.000 ptas" in settled
    assert "135.000 ptas" in corrected and "108.000 ptas" in corrected
