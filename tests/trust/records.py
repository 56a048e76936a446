"""The arguments of a URL, by the name that the table gives its record."""

from django.contrib.contenttypes.models import ContentType

from claims.models import Storm, Visit
from office.models import Message
from policies.models import BankLine, ChangeRequest, Endorsement, Insured, Reversal


def url_arguments(o):
    line, cover = o.line.code, o.cover.application
    member, costs = o.cover.members.earliest("pk").pk, cover.claim.pk
    bank_line = BankLine.objects.latest("pk")
    records = vars(o) | {
        "insured": o.application.insured,
        "change_request": ChangeRequest.objects.latest("pk"),
        "endorsement": Endorsement.objects.latest("pk"),
        "cover": cover,
        "costs_claim": cover.claim,
        "storm": Storm.objects.get(),
        "settlement": o.overpaid.settlements.latest("pk"),
        "inspection": o.claim.inspections.get(),
        "photo": o.claim.photos.get(),
        "acta": o.dispute.appraisal.actas.latest("pk"),
        "visit": Visit.objects.latest("pk"),
        "reversal": Reversal.objects.get(),
        "message": Message.objects.filter(tomador_id=o.tomador.pk).latest("pk"),
        "bank_line": bank_line,
        "bank_statement": bank_line.statement,
    }
    return {name: [each.pk] for name, each in records.items() if hasattr(each, "pk")} | {
        None: [],
        "password_link": ["MQ", "expired"],
        "feed": [o.feed],
        "line": [line],
        "version": [line, 1],
        "terms": [line, "suscripcion"],
        "rate": [line, o.line_draft.rates.earliest("pk").pk],
        "tariff_upload": [line, o.tariff_upload.pk],
        "sheet_template": ["colectivo", line],
        "cooperative_line": [cover.line.code],
        "colectivo_documents": [o.colectivo.pk, "recibo"],
        "renewal": [o.colectivo.pk, o.next_line.code],
        "certificate": [o.application.pk, "certificado"],
        "payee": [o.draft.pk, o.payee.kind],
        "upload_revision": [o.upload.pk, o.upload.revision],
        "cover_member": [cover.pk, member],
        "iban_change": ["insured", Insured.objects.exclude(pending_iban="").latest("pk").pk],
        "by_tomador": ["tomadores"],
        "parcel": [o.claim.pk, o.notice.parcel.number],
        "expert": [o.dispute.pk, "insured"],
        "named_expert": [o.dispute.pk, o.dispute.experts.get(side="insured").pk],
        "costs_acta": [costs, 1],
        "costs_member": [costs, member],
        "bank_file": [o.paid_batch.pk, "xml"],
        "close": [o.closed_line.code, 1],
        "open_period": [line, 1],
        "app": ["policies"],
        "admin_record": [ContentType.objects.get_for_model(o.claim).pk, o.claim.pk],
    }
