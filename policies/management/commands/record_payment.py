from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from common.commands import OfficeCommand, parse_amount_option, parse_date_option
from common.errors import Problem, Refusal
from common.fields import units_or_refusal
from common.formats import format_date, format_money
from policies.models import Application, Remesa
from policies.services.payments.payment_days import late_payments
from policies.services.payments.recording import record_payment
from policies.services.sums import total

_OPTIONS = {
    "paid_on": "--on", "executed_on": "--executed-on", "letter_on": "--letter-on",
    "amount": "--amount",
}  # fmt: skip


class Command(OfficeCommand):
    help = "Record a bank payment for a remesa, by default of what is owed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("remesa", help="the remesa's reference")
        parser.add_argument(
            "--on", required=True, help="the day on the slip, or the bank received the order"
        )
        parser.add_argument("--amount", help="in the line's currency")
        parser.add_argument("--executed-on", help="the day the bank executed the transfer")
        parser.add_argument("--letter-on", help="the day of the registered letter or fax")

    def run(self, **options: Any) -> dict[str, Any]:
        reference = "".join(options["remesa"].split()).upper()
        remesa = Remesa.objects.filter(reference=reference).first()
        if remesa is None:
            message = _("There is no remesa with the reference %(reference)s.")
            raise Refusal(message % {"reference": reference}, "REMESA")
        currency = remesa.currency
        transfer: dict[str, Any] = {
            name: parse_date_option(options[name], _OPTIONS[name])
            for name in ("executed_on", "letter_on")
            if options[name] is not None
        }
        paid_on = parse_date_option(options["on"])
        amount = units_or_refusal(parse_amount_option(options["amount"]), currency, "--amount")
        today = timezone.localdate()
        late = late_payments([remesa], amount=amount, today=today, paid_on=paid_on, **transfer)
        try:
            payment = record_payment(
                remesas=[remesa], paid_on=paid_on, amount=amount,
                today=today, by=None, **transfer,
            )  # fmt: skip
        except Refusal as refusal:
            raise Refusal.of(
                each._replace(field=_OPTIONS.get(each.field or "")) for each in refusal.problems
            ) from None
        return {
            "payment": payment.reference,
            "remesa": remesa.reference,
            "state": remesa.state,
            "currency": currency,
            "payment_day": payment.counts_on,
            "warnings": [Problem(each.message, "--on")._asdict() for each in late],
            "amount": currency.from_units(payment.amount),
            "outstanding": currency.from_units(remesa.outstanding),
            "on_account": currency.from_units(payment.unapplied),
            "refund": currency.from_units(total(payment.refunds.all())),
            "in_force": remesa.applications.filter(state=Application.State.IN_FORCE).count(),
            "void": remesa.applications.filter(state=Application.State.VOID).count(),
        }

    def describe(self, result: dict[str, Any]) -> str:
        shown = result | {"payment_day": format_date(result["payment_day"])}
        for name in ("amount", "outstanding", "on_account", "refund"):
            shown[name] = format_money(result[name], result["currency"])
        lines = (
            _("Payment %(payment)s of %(amount)s recorded. Payment day: %(payment_day)s."),
            _("Applications in force: %(in_force)s. Void: %(void)s."),
            _("Still to pay: %(outstanding)s. On account: %(on_account)s. To refund: %(refund)s."),
        )
        warnings = [warning["message"] for warning in result["warnings"]]
        return "\n".join([*(line % shown for line in lines), *warnings])
