from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from common.commands import OfficeCommand
from common.errors import Refusal
from office.models import User
from office.services.persons import vouch_for


class Command(OfficeCommand):
    help = "Record that only its owner uses a login, once they have chosen their own password."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def run(self, **options: Any) -> dict[str, Any]:
        user = User.objects.filter(username=options["username"]).first()
        if user is None:
            raise Refusal(_("No account has this username."), "username")
        vouch_for(user=user, by=None)
        return {"username": user.username}

    def describe(self, result: dict[str, Any]) -> str:
        return _("The login is now independent.")
