"""What an office must still say after it is restored or migrated."""

import re
from hashlib import sha256
from pathlib import Path

from django.conf import settings
from django.db.models import Sum
from django.utils import translation

from claims.models import Claim, Settlement
from claims.services.appraisals.cases import case_of
from policies.models import Application, LedgerEntry, Remesa
from tariffs.wording import explain
from tests.support.whole_office import our_models

BACKUP = Path(__file__).parent / "stored" / "office.zip"
FIGURES = BACKUP.with_name("figures.json")


def _line(*values):
    return " ".join(map(str, values))


def _rows(rows, *names):
    return [_line(*row) for row in rows.order_by("pk").values_list("pk", *names)]


def _explained(steps, currency):
    """Each step with the numbers in its sentence: a later release may word it better."""
    return [
        _line(step.code, step.parcel, step.amount, *re.findall(r"\d(?:[\d.,/]*\d)?", step.text))
        for step in explain(steps, currency)
    ]


@translation.override("es")
def figures():
    root = Path(settings.MEDIA_ROOT)
    ledger = LedgerEntry.objects.values_list("period__line__code", "debit", "credit")
    claimed = Application.objects.exclude(claim=None).order_by("pk")
    return {
        "rows": {model._meta.label: model._base_manager.count() for model in our_models()},
        "applications": _rows(Application.objects, "state", "capital", "premium", "payable"),
        "remesas": _rows(Remesa.objects, "reference", "state", "payable", "owed"),
        "claims": _rows(Claim.objects, "settled", "paid", "recoverable"),
        "ledger": sorted(_line(*row) for row in ledger.annotate(total=Sum("amount")).order_by()),
        "receipt steps": {str(a.pk): _explained(a.receipt_steps, a.currency) for a in claimed},
        "settlement steps": {
            str(each.pk): [each.amount, *_explained(each.steps, each.currency)]
            for each in Settlement.objects.order_by("pk")
        },
        "indemnities worked again": [
            _line(claim.pk, case_of(claim).indemnity().total)
            for claim in Claim.objects.filter(settled__gt=0).order_by("pk")
        ],
        "uploads": {
            path.relative_to(root).as_posix(): sha256(path.read_bytes()).hexdigest()
            for path in sorted(root.rglob("*"))
            if path.is_file()
        },
    }
