"""Recording who enters, confirms or releases an account."""

from collections.abc import Iterable

from common.bulk import insert_rows
from office.models import User
from office.services.persons import Persons
from policies.models import AccountStep

Step = AccountStep.Kind


def record_steps(kind: Step, accounts: Iterable[tuple[str, str]], by: User | None) -> None:
    """One step for each (account, holder's NIF). A blank account is skipped."""
    rows = ((account, nif) for account, nif in accounts if account)
    insert_rows(AccountStep, ("account", "nif"), rows, kind=kind.value, entered_by_id=by and by.pk)


def entered_it(user: User, iban: str, nif: str, persons: Persons) -> bool:
    """Whether the last to enter this account was the user, or either could use the other's login.

    Two logins that a third person set up count as two here: that person cannot approve the money.
    """
    step = (
        AccountStep.objects.filter(account=iban, nif=nif, kind=Step.ENTERED).order_by("pk").last()
    )
    if step is None:
        return False
    behind_entry = persons.behind(step.entered_by_id, step.entered_at)
    return user.pk in behind_entry or step.entered_by_id in persons.behind(user.pk)
