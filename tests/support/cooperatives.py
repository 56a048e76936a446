"""An invented cooperative: 4,400,000 ptas of capital and 264,000 of premium.

Its costs are 5,000,000 and 500,000 unjustified, and members insure 800 t of its 1,000 t at 10 %.
"""

from datetime import date
from decimal import Decimal

from claims.services.cooperatives.notices import give_cooperative_notice
from claims.services.notices.requests import record_supplied
from policies.models import CooperativeCover, LedgerEntry
from policies.models.cooperatives import GRAPE_YEARS, TOTAL_YEARS
from policies.services import ledger
from policies.services.cooperatives.drafts import open_cover
from policies.services.cooperatives.members import ListedMember, save_member
from tests.support import invented

NOW = {"today": invented.TODAY, "by": None}
FIGURES = {
    "registered": True,
    "members_deliver_all": True,
    "loss_occurred": False,
    "production_kg": Decimal(1_000_000),
    **dict.fromkeys((*GRAPE_YEARS, *TOTAL_YEARS), Decimal(1_000_000)),
    "costs_are_grape_only": False,
    "wages": Decimal(3_000_000),
    "depreciation": Decimal(2_000_000),
    "unjustified": Decimal(600_000),
}


def member(number, option="A", declared_kg=400_000, capital=20_000_000, premium=2_000_000):
    figures = map(Decimal, (50, declared_kg, capital, premium))
    return ListedMember(invented.nif(number), f"Socio Inventado {number}", option, *figures)


def draft(line, tomador, members=None, **changes):
    cover = open_cover(line=line, tomador=tomador, by=None, **FIGURES | changes).cooperative
    for given in [member(0), member(1, "C")] if members is None else members:
        save_member(cover=cover, given=given, by=None)
    return fresh(cover)


def fresh(cover):
    return CooperativeCover.objects.get(pk=cover.pk)


def notify(cover, on=date(1999, 6, 1), risk="pedrisco"):
    return give_cooperative_notice(
        cover=cover, estimated_kg=Decimal(300_000),
        risk=risk, occurred_on=on, notified_on=on, **NOW,
    )  # fmt: skip


def supply_documents(claim, on=date(1999, 7, 1)):
    for request in claim.requests.filter(supplied_on=None):
        record_supplied(request=request, supplied_on=on, **NOW)


def books(*accounts):
    """Each account's debits less its credits."""
    return tuple(ledger.balance(LedgerEntry.objects.all(), account) for account in accounts)
