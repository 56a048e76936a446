"""The API, sheets and bank statements, and the steps that several moves share."""

from decimal import Decimal

from django.conf import settings
from django.urls import reverse

from claims.models import Claim
from claims.services.appraisal_sheet import import_appraisals
from claims.services.appraisal_sheet.upload import kind as appraisal_sheet
from claims.services.appraisals.actas import record_answer
from claims.services.notices.claims import reopen
from claims.services.notices.requests import record_supplied
from common.errors import Refusal
from common.sheets import read_sheet
from policies.models import BankLine, Payment
from policies.services.bank.importing import import_statement
from policies.services.bank.queue import match_line
from policies.services.colectivo_sheet.importing import import_colectivo
from policies.services.colectivo_sheet.upload import kind as colectivo_sheet
from tests.campaigns.office import Page, typed
from tests.support import invented
from tests.support.norma43 import movement, n43_file, period
from tests.support.sheet_commands import table
from tests.support.sheets import as_csv

ADDRESS = "Calle Inventada 1"
WHY = "Error al teclear"


def post(office, policy, path, body):
    response = office.programs[policy.tomador].post(path, body)
    if response.status_code in (409, 422):
        raise Refusal(response.json()["errors"][0]["message"])
    assert response.status_code == 201, f"The API answers {response.status_code}"


def _insured(policy):
    name = f"Socio Inventado {policy.member}"
    return {"nif": invented.nif(policy.member), "name": name, "address": ADDRESS}


def declare_by_api(method, tomador, policies):
    line = {"line": method.office.line.code}
    for policy in policies:
        body = {
            "insured": _insured(policy), "modality": method.modality, "attested": True,
            "signed_on": policy.signed_on,
            "parcels": [method.declared(policy, plot) for plot in policy.plots],
        }  # fmt: skip
        post(method.office, policy, "applications", line | body)
    post(method.office, policies[0], "remesas", line)


def declare_by_sheet(method, tomador, policies):
    office = method.office
    rows = [
        _insured(policy)
        | {"modality": method.modality, "signed_on": policy.signed_on}
        | method.declared(policy, plot)
        for policy in policies
        for plot in policy.plots
    ]
    sheet = _sheet(rows, colectivo_sheet.columns(office.line))
    import_colectivo(
        sheet=sheet, line=office.line, tomador=tomador, submit=True, attested=True, **office.now
    )


def appraise_by_sheet(office, rows):
    sheet = _sheet(rows, appraisal_sheet.columns(office.line))
    import_appraisals(sheet=sheet, line=office.line, **office.now)


def _sheet(rows, columns):
    headers = {column.key: str(column.header) for column in columns}
    cells = [{headers[key]: typed(row[key]) for key in row if key in headers} for row in rows]
    return read_sheet(as_csv(table(cells)), columns)


def pay_by_statement(office, remesa, day, amount):
    """A credit that does not pay by itself is matched from the queue."""
    number, currency = Payment.objects.count(), office.line.currency
    credit = movement(
        Decimal(amount).scaleb(-currency.places), day,
        concept=remesa.reference, reference=f"{BankLine.objects.count()}-{number}",
    )  # fmt: skip
    account = settings.POOL_IBAN[4:12] + settings.POOL_IBAN[14:]
    data = n43_file(period([credit], currency=office.line.currency_code, account=account))
    import_statement(data=data, name="extracto.n43", **office.now)
    if Payment.objects.count() == number:
        line = BankLine.objects.latest("pk")
        match_line(line=line, remesas=[remesa], accept_late=True, **office.now)


def open_claim(office, policy):
    """Reopens the policy's claim if it is settled."""
    claim = Claim.objects.filter(application=policy.pk).first()
    if claim and claim.is_settled:
        office.do(
            lambda: reopen(claim=claim, reason=WHY, **office.now),
            Page("claims:reopen", claim.pk, at=claim, reason=WHY),
        )


def parcel_file(claim, plot):
    return reverse("claims:parcel_file", args=[claim.pk, plot.number])


def answer_acta(office, parcel, agrees):
    appraisal = parcel.appraisal
    answer = {"signed_on": office.today, "signer": "Socio", "objections": "" if agrees else "Poco"}
    office.do(
        lambda: record_answer(appraisal=appraisal, agrees=agrees, **answer, **office.now),
        Page(
            "claims:answer_acta", appraisal.claim_id, parcel.number,
            at=parcel_file(appraisal.claim, parcel), agrees="yes" if agrees else "no", **answer,
        ),
    )  # fmt: skip


def supply_documents(office, claim):
    for request in claim.requests.filter(supplied_on=None):
        office.do(
            lambda each=request: record_supplied(
                request=each, supplied_on=office.today, **office.now
            ),
            Page("claims:documents_supplied", request.pk, at=claim, supplied_on=office.today),
        )
