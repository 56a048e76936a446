"""Recover from the audit log who had a hand in each login and each bank account."""

from datetime import datetime
from typing import Any

from django.db import migrations

ASKED = "Change of IBAN from %(old)s to %(new)s requested"
CONFIRMED = "Change of IBAN from %(old)s to %(new)s confirmed"
RELEASED = "Account checked and released: %(note)s"
LINKS = ("Invitation sent to %(email)s", "Password link sent")


def _changed_address(details: dict[str, Any]) -> bool:
    fields = [name for name, *_values in details.get("changes", ())]
    return "email" in details or "office.user.email" in fields


def recover_logins(apps: Any, _editor: Any) -> None:
    Control = apps.get_model("office", "LoginControl")
    log = apps.get_model("office", "AuditEntry").objects.filter(subject_type="office.user")
    controls = []
    typed: dict[int, Any] = {}

    def control(login: int, how: str, by: int, at: datetime, since: datetime | None) -> Any:
        return Control(login_id=login, how=how, entered_by_id=by, entered_at=at, since=since)

    for entry in log.order_by("pk").iterator():
        login, by, at = entry.subject_id, entry.user_id, entry.at
        another = by not in (None, login)
        # Whoever created a login either set its password or typed where its invitation went.
        if entry.action in ("Account created", "Password changed") and another:
            controls.append(control(login, "password", by, at, at))
        elif entry.action == "Account changed" and _changed_address(entry.details):
            typed[login] = control(login, "address", by, at, None) if another else None
        elif entry.action in LINKS and (address := typed.pop(login, None)):
            address.since = at
            controls.append(address)
    tokens = apps.get_model("policies", "ApiToken").objects.exclude(entered_by=None)
    for login, by, at in tokens.values_list("user", "entered_by", "entered_at"):
        controls.append(control(login, "token", by, at, at))
    Control.objects.bulk_create([*controls, *filter(None, typed.values())], batch_size=500)


def recover_accounts(apps: Any, _editor: Any) -> None:
    Step = apps.get_model("policies", "AccountStep")
    log = apps.get_model("office", "AuditEntry").objects.order_by("pk")
    steps: list[Any] = []

    def step(kind: str, account: str, nif: str, by: int | None, at: datetime) -> None:
        steps.append(Step(kind=kind, account=account, nif=nif, entered_by_id=by, entered_at=at))
        if len(steps) >= 500:
            Step.objects.bulk_create(steps)
            steps.clear()

    for name in ("tomador", "insured", "payee"):
        holders = apps.get_model("policies", name).objects
        changes = log.filter(subject_type=f"policies.{name}", action__in=(ASKED, CONFIRMED))
        changed = changes.filter(action=CONFIRMED).values("subject_id")
        first = holders.all() if name == "payee" else holders.exclude(iban="").exclude(pk__in=changed)
        for iban, nif, by, at in first.values_list("iban", "nif", "entered_by", "entered_at"):
            kind, account = ("named", nif) if name == "payee" else ("entered", iban)
            step(kind, account, nif, by, at)
        nifs = dict(holders.filter(pk__in=changes.values("subject_id")).values_list("pk", "nif"))
        for entry in changes:
            kind = "entered" if entry.action == ASKED else "confirmed"
            step(kind, entry.details["new"], nifs.get(entry.subject_id, ""), entry.user_id, entry.at)
    transfers = apps.get_model("claims", "Transfer").objects
    for entry in log.filter(subject_type="claims.transfer", action=RELEASED):
        iban, nif = transfers.values_list("iban", "nif").get(pk=entry.subject_id)
        step("released", iban or nif, nif, entry.user_id, entry.at)
    Step.objects.bulk_create(steps)


class Migration(migrations.Migration):
    dependencies = [
        ("claims", "0001_initial"),
        ("office", "0003_second_person"),
        ("policies", "0009_second_person"),
    ]

    operations = [
        migrations.RunPython(recover_logins, migrations.RunPython.noop),
        migrations.RunPython(recover_accounts, migrations.RunPython.noop),
    ]
