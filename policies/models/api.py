"""The API's tokens and idempotency keys."""

from typing import ClassVar

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from office.models import Entered, User
from policies.models.parties import Tomador
from policies.models.walls import TomadorQuerySet


class ApiToken(Entered):
    """What a tomador's own software signs in with. Only a hash of the secret is kept.

    It acts through an account of its own, a clerk's, so the same wall, limits and audit apply.
    """

    IN_ADMIN: ClassVar[bool] = False

    tomador = models.ForeignKey(
        Tomador, models.PROTECT, related_name="api_tokens", verbose_name=_("tomador")
    )
    user = models.OneToOneField(User, models.PROTECT, related_name="+", verbose_name=_("user"))
    name = models.CharField(_("name"), max_length=60)
    digest = models.CharField("SHA-256", max_length=64, unique=True, editable=False)
    ending = models.CharField(_("last characters"), max_length=4)
    last_used_at = models.DateTimeField(_("last used"), null=True, blank=True)
    expires_on = models.DateField(_("last day"), null=True, blank=True)
    revoked_at = models.DateTimeField(_("revoked"), null=True, blank=True)

    objects = TomadorQuerySet["ApiToken"].as_manager()

    class Meta:
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")

    def __str__(self) -> str:
        return self.name

    def has_expired(self) -> bool:
        return self.expires_on is not None and self.expires_on < timezone.localdate()


class IdempotencyKey(models.Model):
    """The answer to a write, kept so that a retry gets it again and does nothing."""

    tomador = models.ForeignKey(
        Tomador, models.PROTECT, related_name="+", db_index=False, verbose_name=_("tomador")
    )
    key = models.CharField(_("idempotency key"), max_length=200)
    fingerprint = models.CharField("SHA-256", max_length=64)
    answer = models.TextField(_("answer given"), blank=True)
    created_at = models.DateTimeField(_("created"), default=timezone.now, db_index=True)

    class Meta:
        verbose_name = _("idempotency key")
        verbose_name_plural = _("idempotency keys")
        constraints = [models.UniqueConstraint(fields=["tomador", "key"], name="key_used_once")]

    def __str__(self) -> str:
        return self.key
