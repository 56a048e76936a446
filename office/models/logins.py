"""Who, besides its owner, could act through a login."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from .entered import Entered
from .users import User


class LoginControl(Entered):
    """Whoever entered this could act through the login, from `since` until `until`."""

    class How(models.TextChoices):
        PASSWORD = "password", _("Set its password")
        ADDRESS = "address", _("Typed the address that its password link went to")
        TOKEN = "token", _("Issued its API token")

    login = models.ForeignKey(User, models.PROTECT, related_name="controls", verbose_name=_("user"))
    how = models.CharField(_("kind"), max_length=8, choices=How)
    # Empty while no link has gone to the address that they typed.
    since = models.DateTimeField(_("in their hands since"), null=True, blank=True)
    until = models.DateTimeField(_("in their hands until"), null=True, blank=True)

    class Meta:
        verbose_name = _("control of another's login")
        verbose_name_plural = _("controls of others' logins")

    def __str__(self) -> str:
        return f"{self.login}: {self.entered_by}"
