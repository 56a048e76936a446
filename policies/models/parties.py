"""Tomadores, their clerks and their insured."""

from typing import Any, ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.identifiers import format_iban
from common.text import fold
from common.tuning import SearchedByName
from office.models import Entered, User
from policies.models.imported import Imported
from policies.models.walls import TomadorQuerySet


class HasAccount:
    """An IBAN in use, and perhaps another that awaits confirmation."""

    iban: Any
    pending_iban: Any

    @property
    def iban_shown(self) -> str:
        return format_iban(self.iban)

    @property
    def pending_iban_shown(self) -> str:
        return format_iban(self.pending_iban)


class Party(HasAccount, Entered):
    """Someone with a NIF, who may be written to and paid."""

    nif = models.CharField(_("NIF"), max_length=9)
    name = models.CharField(_("name"), max_length=150)
    address = models.CharField(_("address"), max_length=250, blank=True)
    phone = models.CharField(_("telephone"), max_length=30, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    iban = models.CharField(_("IBAN"), max_length=34, blank=True)
    pending_iban = models.CharField(_("new IBAN, awaiting confirmation"), max_length=34, blank=True)
    search_text = models.TextField(editable=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def searchable(nif: str, name: str) -> str:
        return fold(f"{name} {nif}")


class Tomador(Party):
    """Who takes out and pays a policy. The holder of an individual policy is their own tomador."""

    class Kind(models.TextChoices):
        COOPERATIVE = "cooperative", _("Cooperative")
        GROUPING = "grouping", _("Farmers' grouping")
        ORGANISATION = "organisation", _("Farmers' organisation or association")
        CHAMBER = "chamber", _("Cámara Agraria")
        INDIVIDUAL = "individual", _("Individual policyholder")

    TOMADOR: ClassVar[str] = ""

    kind = models.CharField(_("kind"), max_length=15, choices=Kind, default=Kind.COOPERATIVE)

    objects = TomadorQuerySet["Tomador"].as_manager()

    class Meta:
        verbose_name = _("tomador")
        verbose_name_plural = _("tomadores")
        constraints = [models.UniqueConstraint(fields=["nif"], name="tomador_registered_once")]

    def get_absolute_url(self) -> str:
        return reverse("policies:tomador", args=[self.pk])


class Clerk(models.Model):
    """Ties a user to the tomador that they work for."""

    user = models.OneToOneField(User, models.PROTECT, related_name="clerk", verbose_name=_("user"))
    tomador = models.ForeignKey(
        Tomador, models.PROTECT, related_name="clerks", verbose_name=_("tomador")
    )

    class Meta:
        verbose_name = _("clerk")
        verbose_name_plural = _("clerks")

    def __str__(self) -> str:
        return str(self.user)


class Insured(SearchedByName, Imported, Party):
    """A farmer as one tomador knows them.

    Each tomador has its own record of a NIF, so none can read or change what another entered.
    """

    tomador = models.ForeignKey(
        Tomador, models.PROTECT, related_name="insured", verbose_name=_("tomador")
    )

    objects = TomadorQuerySet["Insured"].as_manager()

    class Meta:
        verbose_name = _("insured")
        verbose_name_plural = _("insured people")
        indexes = [
            models.Index(fields=["search_text"], name="insured_by_name"),
            models.Index(
                fields=["id"], condition=~models.Q(pending_iban=""), name="insured_new_iban"
            ),
        ]
        constraints = [
            models.UniqueConstraint(fields=["nif", "tomador"], name="insured_once_per_tomador")
        ]

    def get_absolute_url(self) -> str:
        return reverse("policies:insured", args=[self.pk])


class EarlierDetails(Entered):
    """What papers said of an insured or a tomador until this was entered, when that changed."""

    insured = models.ForeignKey(
        Insured, models.CASCADE, "earlier_details", null=True, verbose_name=_("insured")
    )
    tomador = models.ForeignKey(
        Tomador, models.CASCADE, "earlier_details", null=True, verbose_name=_("tomador")
    )
    name = models.CharField(_("name"), max_length=150)
    address = models.CharField(_("address"), max_length=250, blank=True)
    phone = models.CharField(_("telephone"), max_length=30, blank=True)
    # The name was a mistake, and papers print the one that followed it.
    reissued_on = models.DateField(_("papers reissued on"), null=True, blank=True)

    class Meta:
        verbose_name = _("earlier details")
        verbose_name_plural = _("earlier details")
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(insured=None, tomador__isnull=False)
                | models.Q(insured__isnull=False, tomador=None),
                name="earlier_details_of_one_party",
            )
        ]

    def __str__(self) -> str:
        return self.name
