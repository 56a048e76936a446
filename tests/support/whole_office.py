"""The demo office, worked further until it holds every kind of record. All of it is invented."""

import io
from datetime import UTC, date, datetime
from decimal import Decimal
from types import SimpleNamespace

from django.apps import apps
from django.conf import settings
from django.core.files.base import ContentFile
from django.utils import timezone, translation
from PIL import Image

from claims.models import BatchFile, Claim, Dispute, Explanation, PayoutBatch, SettlementRun
from claims.services.actas.serving import serve_acta
from claims.services.appraisals import LossFinding, record_appraisal
from claims.services.appraisals.actas import record_answer
from claims.services.books import check_books
from claims.services.closing.periods import close_period
from claims.services.dashboard import rebuild
from claims.services.disputes.experts import name_expert, record_report
from claims.services.fieldwork.photos import add_photos
from claims.services.notices.claims import reopen
from claims.services.notices.rejections import reject
from claims.services.notices.requests import request_documents
from claims.services.payouts.approving import approve_batch
from claims.services.payouts.files import batch_file
from claims.services.payouts.preparing import prepare_batch
from claims.services.payouts.recoveries import record_recovery
from claims.services.payouts.returns import return_transfer
from claims.services.settlement import runs
from config.celery import app
from config.demo.loading import load_demo
from config.demo.people import Holder, company_nif, iban
from config.demo.running import HAIL, MANCHA
from config.demo.steps import Campaign, after, entry, plot
from office.models import Job, User
from office.services import feeds, jobs
from office.services.deadlines import run_daily
from office.services.reminders import send_reminders
from office.services.users import create_user
from policies.models import BankLine, Colectivo, CooperativeCover, Payment, Remesa
from policies.services import printing, uploads
from policies.services.bank import importing as bank
from policies.services.bank.answers import answer_for_account
from policies.services.bank.queue import match_line
from policies.services.declarations.individuals import save_individual_draft
from policies.services.declarations.payees import name_payee
from policies.services.documents.printouts import RemesaList
from policies.services.parties.api_tokens import issue_token
from policies.services.parties.details import update_party
from policies.services.parties.idempotency import once
from policies.services.parties.tomadores import add_clerk
from policies.services.payments.on_account import refund_credit
from policies.services.payments.reversals import reverse_payment
from policies.services.payments.slips import attach_slip
from policies.services.remesas.single_receipt import issue_single_receipt
from tariffs.models import Line
from tariffs.services.drafts import confirm_amounts, open_draft, publish
from tariffs.services.opening import roll_over
from tariffs.services.rate_sheets import COLUMNS, sheet_rows
from tariffs.services.rates import read_upload
from tests.support.norma43 import movement, n43_file, period
from tests.support.sheet_commands import COLECTIVO
from tests.support.sheets import as_csv

TODAY = date(2026, 6, 1)
NOON = datetime(2026, 6, 1, 10, tzinfo=UTC)


def our_models():
    return [model for model in apps.get_models() if model._meta.app_label in settings.PROJECT_APPS]


def build_office():
    """The clock must stand at NOON. Gives the people, and one record of each kind, by name."""
    app.loader.import_default_modules()
    load_demo(today=TODAY)
    office = _people()
    with translation.override("es"):
        for step in (_desk, _premiums, _single_receipt, _field, _payouts, _lines, _background):
            step(office)
    return office


def _people():
    users = {user.username: user for user in User.objects.all()}
    o = SimpleNamespace(
        staff=users["personal"], manager=users["gerencia"], adjuster=users["perito"],
        clerk=users["cooperativa"], other_clerk=users["cooperativa2"],
    )  # fmt: skip
    o.line = Line.objects.get(invented=True)
    o.colectivo = Colectivo.objects.get(line=o.line, tomador__clerks__user=o.clerk)
    o.tomador = o.colectivo.tomador
    o.other_colectivo = Colectivo.objects.get(line=o.line, tomador__clerks__user=o.other_clerk)
    o.other_tomador = o.other_colectivo.tomador
    o.cover = CooperativeCover.objects.get()

    def account(name):
        names = {"username": name, "first_name": name.title(), "last_name": "de Ejemplo"}
        return names | {"email": f"{name}@example.org", "by": o.staff}

    o.idle_adjuster = create_user(role="adjuster", **account("perito2"))
    o.winery_clerk = add_clerk(tomador=o.cover.application.tomador, **account("bodega")).user
    o.campaign = Campaign(o, o.line)
    return o


def _picture(name):
    content = io.BytesIO()
    Image.new("RGB", (8, 8), "green").save(content, "JPEG")
    return ContentFile(content.getvalue(), name)


def _entry(number, on):
    return entry(number, [plot(number, MANCHA)], on, "A")


def _desk(o):
    o.draft = o.colectivo.applications.filter(state="draft").earliest("pk")
    o.individual = save_individual_draft(
        line=o.line, entry=_entry(90, TODAY), today=TODAY, by=o.staff
    )
    o.payee = name_payee(
        application=o.draft, kind="lender", nif=company_nif(9), name="Caja Rural Inventada",
        iban=iban(9), outstanding=Decimal(900), by=o.staff,
    )  # fmt: skip
    o.api_token, o.secret = issue_token(tomador=o.tomador, name="Gestión", by=o.clerk)
    _token, o.other_secret = issue_token(tomador=o.other_tomador, name="Gestión", by=o.staff)
    once(tomador=o.tomador, key="primera", request="{}", work=lambda: "{}")
    sheet = b"\n".join(COLECTIVO.read_bytes().replace(b"NIF;", b"Documento;").split(b"\n")[:3])
    acting = {"today": TODAY, "by": o.clerk}
    file = ContentFile(sheet, "socios.csv")
    upload = uploads.receive(kind="colectivo", line=o.line, tomador=o.tomador, file=file, **acting)
    uploads.check_again(upload=upload, chosen={"A": "nif"}, **acting)
    o.upload = type(upload).objects.get(pk=upload.pk)


def _premiums(o):
    """A payment in excess and its refund, one that is reversed, and one from the bank."""
    acting = {"today": TODAY, "by": o.staff}
    o.remesa = Remesa.objects.get(tomador=o.tomador, state="awaiting")
    o.slip = attach_slip(remesa=o.remesa, file=_picture("justificante.jpg"), by=o.clerk)
    o.campaign.pay(o.remesa, TODAY)
    reverse_payment(payment=Payment.objects.latest("pk"), reason="Era de otra remesa.", **acting)
    extra = o.campaign.send(Holder(o.other_tomador, o.other_clerk), TODAY)
    o.campaign.pay(extra, TODAY, extra.payable + 700)
    refund_credit(payment=Payment.objects.latest("pk"), **acting)
    short = Remesa.objects.get(state="short")
    credits = [
        movement(Decimal(short.owed) / 100, TODAY, concept="RESTO DE LA REMESA"),
        movement("12.34", TODAY, concept="INGRESO SIN REFERENCIA"),
    ]
    data = n43_file(period(credits, currency="EUR"))
    bank.import_statement(data=data, name="extracto.n43", **acting)
    answer_for_account(iban="ES4699990002910000000055", is_pools=False, **acting)
    match_line(line=BankLine.objects.earliest("pk"), remesas=[short], **acting)
    o.payment = Payment.objects.filter(tomador=o.tomador).earliest("pk")


def _single_receipt(o):
    """Latecomers earn the collective bonus for those who had already paid."""
    campaign, on = Campaign(o, Line.objects.get(code="girasol-1993")), date(1993, 5, 10)
    for numbers in (range(101, 103), range(103, 123)):
        campaign.insure(Holder(o.tomador, o.clerk), [_entry(n, on) for n in numbers], on)
    colectivo = Colectivo.objects.get(line=campaign.line, tomador=o.tomador)
    issue_single_receipt(colectivo=colectivo, today=date(1993, 10, 20), by=o.staff)


def _field(o):
    acting = {"today": TODAY, "by": o.staff}
    o.dispute = Dispute.objects.get()
    o.claim = o.dispute.claim
    o.application, o.notice = o.claim.application, o.claim.notices.get()
    name = "Perita Supuesta del Asegurado"
    name_expert(dispute=o.dispute, side="insured", name=name, named_on=TODAY, **acting)
    lost = [LossFinding(o.notice.pk, Decimal(4000))]
    record_report(dispute=o.dispute, side="pool", reported_on=TODAY, losses=lost, **acting)
    add_photos(
        claim=o.claim, parcel=o.notice.parcel, pictures=[_picture("parcela.jpg")],
        caption="Capítulos tronchados", by=o.adjuster,
    )  # fmt: skip
    o.request = request_documents(
        claim=o.claim, kind="documents", wanted="La factura de la semilla.", requested_on=TODAY,
        **acting,
    )  # fmt: skip
    update_party(party=o.application.insured, address="Calle Supuesta, 2", by=o.staff)
    spare = o.colectivo.applications.filter(state="in_force", claim=None).earliest("pk")
    o.rejected = o.campaign.notify(spare, HAIL, after(TODAY, -3))
    reject(
        notice=o.rejected, ground="other", reason="La parcela no está sembrada.",
        article="Condición 2", ground_known_on=TODAY, rejected_on=TODAY, **acting,
    )  # fmt: skip


def _payouts(o):
    """A transfer comes back, and a claim that was paid is appraised again, lower."""
    acting = {"today": TODAY, "by": o.staff}
    o.paid_batch = PayoutBatch.objects.latest("pk")
    approve_batch(batch=o.paid_batch, paid_on=TODAY, today=TODAY, by=o.manager)
    batch_file(PayoutBatch.objects.earliest("pk"), BatchFile.Kind.XLSX)
    o.transfer = o.paid_batch.transfers.filter(tomador=o.tomador).earliest("pk")
    theirs = o.paid_batch.transfers.filter(tomador=o.other_tomador).earliest("pk")
    return_transfer(transfer=theirs, returned_on=TODAY, reason="Cuenta cancelada.", **acting)
    paid = Claim.objects.filter(application__colectivo=o.colectivo, paid__gt=0)
    o.overpaid = paid.latest("pk")
    correcting = {"claim": o.overpaid, "reason": "Se contó dos veces una franja.", **acting}
    reopen(**correcting)
    notice = o.overpaid.notices.get()
    lost = [LossFinding(notice.pk, notice.parcel.declared_kg * 4 / 10)]
    revised = record_appraisal(parcel=notice.parcel, losses=lost, **correcting)
    serve_acta(appraisal=revised, served_at=NOON, means="hand", now=NOON, by=o.staff)
    record_answer(appraisal=revised, agrees=True, signed_on=TODAY, **acting)
    o.preview = runs.start_preview(line=o.line, on=TODAY, **acting)
    while runs.work(o.preview.pk):
        pass
    o.campaign.settle(TODAY)
    o.recovery = record_recovery(
        source=Claim.objects.get(pk=o.overpaid.pk), amount=Decimal(10), received_on=TODAY,
        note="Primer plazo.", **acting,
    )  # fmt: skip
    o.batch = prepare_batch(currency=o.line.currency, by=o.staff)
    o.run = SettlementRun.objects.latest("pk")


def _lines(o):
    o.closed_line = Line.objects.get(code="vinedo-helada-1981")
    close_period(line=o.closed_line, number=1, today=TODAY, by=o.manager)
    following = roll_over(line=o.line, plan_year=2027, invented=True, by=o.staff)
    confirm_amounts(draft=following, by=o.staff)
    publish(draft=following, by=o.staff)
    o.next_line = following.line
    o.line_draft = open_draft(line=o.line, by=o.staff)
    sheet = as_csv([[column.header for column in COLUMNS], *sheet_rows(o.line.current.book)[:2]])
    o.tariff_upload = read_upload(draft=o.line_draft, source=sheet, file_name="t.csv", by=o.staff)


def _background(o):
    o.printing_job = printing.order_printing(printout=RemesaList(o.remesa), by=o.clerk)
    for pk in Job.objects.filter(state="queued").values_list("pk", flat=True):
        jobs.run(pk)
    o.feed = feeds.issue(user=o.clerk, now=timezone.now())
    run_daily(today=TODAY)
    send_reminders(on=TODAY)
    rebuild(o.line)
    o.check = check_books(by=o.staff)
    # Only an office of the first release has a suspicion to explain.
    Explanation.objects.create(
        application=o.overpaid.application, code="repeated", detail="S-000001, S-000002",
        reason="Fueron dos tormentas.", entered_by=o.staff,
    )  # fmt: skip
