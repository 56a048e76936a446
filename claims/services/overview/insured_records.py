"""Every record that is held on one NIF.

It follows the models' own keys, so a new kind of record is included without being listed here.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db.models import Model, Q, QuerySet

from common.chunks import chunks
from office.models import AuditEntry, Deadline, Message, User
from policies.models import AccountStep, Application, BankAccount, Insured, Tomador

Held = dict[type[Model], set[int]]


def records_of(nif: str, user: User) -> Held:
    """Find the keys of every record on a NIF that the user may see, by model."""
    held: Held = defaultdict(set)
    pending = [(rows.model, _keys(rows)) for rows in _bearing(nif, user)]
    while pending:
        model, keys = pending.pop()
        if new := keys - held[model]:
            held[model] |= new
            pending += [(rows.model, _keys(rows)) for rows in _hanging_from(model, new, user)]
    for rows in list(_accounts(held, nif)):
        held[rows.model] |= _keys(rows)
    for rows in list(_mentions(held)):
        held[rows.model] |= _keys(rows)
    return {model: keys for model, keys in held.items() if keys}


def stored_models() -> list[type[Model]]:
    """The models of the project's own apps."""
    return [m for m in apps.get_models() if m._meta.app_label in settings.PROJECT_APPS]


def _keys(rows: QuerySet[Any]) -> set[int]:
    return set(rows.values_list("pk", flat=True))


def _bearing(nif: str, user: User) -> Iterator[QuerySet[Any]]:
    """Rows that name the NIF: as insured, and also as a beneficiary or a cooperative's member."""
    for model in stored_models():
        if not any(field.name == "nif" for field in model._meta.fields):
            continue
        rows: Any = model._default_manager.filter(nif=nif)
        if model is Tomador:
            # What hangs from a collective tomador is its members', not its own.
            rows = rows.filter(kind=Tomador.Kind.INDIVIDUAL)
        if user.works_for_pool:
            yield rows
        elif hasattr(rows, "visible_to"):
            yield rows.visible_to(user)


def _hanging_from(parent: type[Model], keys: set[int], user: User) -> Iterator[QuerySet[Any]]:
    """An insured or an application is one person's, and so is only ever reached by its NIF."""
    for model in set(stored_models()) - {Insured, Application}:
        rows: Any = model._default_manager.all()
        rows = rows.visible_to(user) if hasattr(rows, "visible_to") else rows
        for field in model._meta.fields:
            if field.related_model is parent:
                for some in chunks(sorted(keys)):
                    yield rows.filter(**{f"{field.name}__in": some})


def _accounts(held: Held, nif: str) -> Iterator[QuerySet[Any]]:
    """What is held on the accounts that these records name, which only the IBAN links."""
    for model, keys in held.items():
        for name in (field.name for field in model._meta.fields if field.name.endswith("iban")):
            for some in chunks(sorted(keys)):
                ibans = model._default_manager.filter(pk__in=some).values(name)
                yield BankAccount.objects.filter(iban__in=ibans)
                # A family may share an account, and each one's steps are their own.
                yield AccountStep.objects.filter(account__in=ibans, nif=nif)


def _mentions(held: Held) -> Iterator[QuerySet[Any]]:
    """The office's own records, which point to their subject without a foreign key."""
    for model, keys in held.items():
        for some in chunks(sorted(keys)):
            label = model._meta.label_lower
            yield AuditEntry.objects.filter(subject_type=label, subject_id__in=some)
            yield Deadline.objects.all().about(model).filter(subject_id__in=some)
    # Not by address, which a family may share. Each letter quotes its application's reference.
    letters = Message.objects.filter(kind__in=[Message.Kind.MEMBER, Message.Kind.LENDER])
    for application in Application.objects.filter(pk__in=held.get(Application, ())):
        quoted = Q(body__regex=f"{application.reference}[^0-9]")
        yield letters.filter(quoted, tomador_id=application.tomador_id)
