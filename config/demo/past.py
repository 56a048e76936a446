"""A worked example of each complete crop line, from declaration to settlement."""

from datetime import date
from decimal import Decimal

from claims.services.appraisals import record_appraisal
from config.demo.people import Holder, Office, register
from config.demo.steps import Campaign, entry, plot
from policies.models import Colectivo, Tomador
from policies.services.remesas.single_receipt import issue_single_receipt
from tariffs.rules import Parcel
from tariffs.services.books import line_for_code

UNDER_THRESHOLD = "Ejemplo: el daño no supera el mínimo indemnizable."
UNDERINSURED = "Ejemplo: se declaró menos de lo esperado, y se aplica la regla proporcional."
NO_CADASTRE = "Ejemplo: la parcela se declaró sin su referencia catastral."


def vineyard_frost(office: Office) -> Campaign:
    campaign = Campaign(office, line_for_code("vinedo-helada-1981"))
    vines = Parcel(16, 6, "uva-blanca", Decimal(4), Decimal(5000), municipality="San Clemente")
    signed, frost = date(1981, 4, 14), date(1981, 4, 28)
    entries = [
        entry(n, [plot(n, vines), plot(n + 100, vines, crop="uva-tinta")], signed)
        for n in range(1, 5)
    ]
    insured = campaign.insure(office.cuenca, entries, signed)
    colectivo = Colectivo.objects.get(line=campaign.line)
    issue_single_receipt(colectivo=colectivo, today=date(1981, 4, 20), by=office.staff)
    campaign.agreed_loss(insured[0], "helada", frost, 45)
    campaign.agreed_loss(insured[1], "helada", frost, 8, remarks=UNDER_THRESHOLD)
    campaign.harvest(insured, date(1981, 10, 5))
    campaign.settle(date(1981, 10, 20))
    return campaign


def winter_cereals(office: Office) -> Campaign:
    campaign = Campaign(office, line_for_code("cereales-invierno-1986"))
    wheat = Parcel(16, 7, "trigo", Decimal(12), Decimal(2400), Decimal(27), "Tarancón")
    barley = wheat._replace(crop="cebada", price=Decimal(23))
    signed, hail = date(1986, 4, 7), date(1986, 6, 9)
    entries = [entry(n, [plot(n, wheat), plot(n + 100, barley)], signed) for n in range(3, 8)]
    insured = campaign.insure(office.cuenca, entries, signed)
    campaign.agreed_loss(insured[0], "pedrisco", hail, 35)
    campaign.agreed_loss(insured[1], "pedrisco", hail, 50, expected_pct=125, remarks=UNDERINSURED)
    campaign.harvest(insured, date(1986, 7, 18))
    campaign.settle(date(1986, 8, 1))
    return campaign


def lanzarote(office: Office) -> Campaign:
    campaign = Campaign(office, line_for_code("integral-uva-lanzarote-1987"))
    name = "Agrupación Supuesta de Viticultores de La Geria"
    growers = Holder(register(3, name, Tomador.Kind.GROUPING, by=office.staff), office.staff)
    vines = Parcel(35, 3, "uva", Decimal(2), Decimal(1000), Decimal(70), "Yaiza", "La Geria")
    signed, harvest = date(1987, 2, 2), date(1987, 8, 10)
    entries = [entry(n, [plot(n, vines), plot(n + 100, vines)], signed) for n in range(71, 74)]
    insured = campaign.insure(growers, entries, signed)
    # The second farm still brings in more than the 80 % that is guaranteed.
    for application, final_pct in zip(insured, (45, 85), strict=False):
        notices = [campaign.notify(application, "sequia", date(1987, 6, 1), n) for n in (1, 2)]
        for notice in notices:
            assert notice.parcel is not None
            campaign.inspect(notice)
            appraisal = record_appraisal(
                claim=notice.claim,
                parcel=notice.parcel,
                final_kg=notice.parcel.declared_kg * final_pct / 100,
                appraised_on=harvest,
                today=harvest,
                by=office.adjuster,
            )
            campaign.sign(appraisal, harvest)
    campaign.harvest(insured, harvest)
    campaign.settle(date(1987, 9, 1))
    return campaign


def sunflower(office: Office) -> Campaign:
    """It is the second cooperative's, so that the first can still open this colectivo."""
    campaign = Campaign(office, line_for_code("girasol-1993"))
    field = Parcel(9, 5, "girasol", Decimal(10), Decimal(1100), Decimal(32), "Lerma")
    signed, hail = date(1993, 5, 10), date(1993, 7, 12)
    entries = [entry(n, [plot(n, field)], signed, "A") for n in range(41, 62)]
    entries.append(entry(62, [plot(62, field, polygon="", parcel="")], signed, "A"))
    insured = campaign.insure(office.burgos, entries, signed)
    campaign.agreed_loss(insured[0], "pedrisco", hail, 40)
    campaign.agreed_loss(insured[1], "pedrisco", hail, 9, remarks=UNDER_THRESHOLD)
    campaign.agreed_loss(insured[2], "pedrisco", hail, 55, expected_pct=120, remarks=UNDERINSURED)
    campaign.agreed_loss(insured[-1], "pedrisco", hail, 30, remarks=NO_CADASTRE)
    # Hail in the waiting period: the notice is rejected as it arrives.
    campaign.notify(insured[3], "pedrisco", date(1993, 5, 14))
    campaign.harvest(insured, date(1993, 10, 4))
    campaign.settle(date(1993, 10, 18))
    return campaign
