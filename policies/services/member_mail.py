"""What the insured are told by e-mail. They have no account, so it is in the office's language."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from django.conf import settings
from django.db.models import QuerySet
from django.utils import translation
from django.utils.translation import gettext_noop

from office.models import Message
from office.services import outbox
from policies.models import Application


@cache
def say(text: str) -> str:
    """Translate a sentence into the office's language.

    A `gettext_noop` sentence. Translating it for each of a colectivo's letters would be slow.
    """
    with translation.override(settings.LANGUAGE_CODE):
        return translation.gettext(text)


class Addressee(NamedTuple):
    """An insured who can be mailed, with what a letter says of their application."""

    application_id: int
    address: str
    name: str
    tomador_id: int
    tomador: str
    line: str
    capital: int

    def letter(self, key: str, subject: str, text: str) -> outbox.Letter:
        policy = {"line": self.line, "reference": Application.reference_of(self.application_id)}
        paragraphs = (
            say(gettext_noop("Hello, %(name)s:")) % {"name": self.name},
            text,
            say(gettext_noop("Insurance: %(line)s, application %(reference)s.")) % policy
            + "\n"
            + say(gettext_noop("Tomador: %(name)s.")) % {"name": self.tomador},
        )
        body = "\n\n".join(paragraphs) + "\n"
        return outbox.Letter(key, self.address, subject, body, tomador_id=self.tomador_id)


def reachable(applications: QuerySet[Application]) -> list[Addressee]:
    """The addressees of those applications whose insured has an e-mail address."""
    rows = applications.exclude(insured__email="").values_list(
        "pk", "insured__email", "insured__name", "tomador_id", "tomador__name", "line__name",
        "capital",
    )  # fmt: skip
    return [Addressee._make(row) for row in rows]


def tell(letters: Iterable[outbox.Letter]) -> None:
    """Queue letters to the insured. Give it a generator, so that they are worded in here."""
    with translation.override(settings.LANGUAGE_CODE):
        outbox.queue(Message.Kind.MEMBER, letters)
