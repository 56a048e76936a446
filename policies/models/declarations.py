"""Colectivos, their applications, and each one's parcels and payees."""

from decimal import Decimal
from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.columns import StepsField, money_column, not_negative
from common.money import Currency
from office.models import Entered
from policies.models.imported import Imported
from policies.models.parties import HasAccount, Insured, Tomador
from policies.models.receipts import ReceiptColumns
from policies.models.walls import TomadorQuerySet
from tariffs import places
from tariffs.models import Line, LineVersion

AMOUNTS = (
    "capital", "premium", "surcharges", "bonuses", "subsidy", "regional_subsidy", "payable",
)  # fmt: skip
# The states in which an application holds its insured's one place in the line and class.
LIVE = ("draft", "sent", "in_force")


class Colectivo(Entered):
    """One tomador's collective policy in one line."""

    tomador = models.ForeignKey(
        Tomador, models.PROTECT, related_name="colectivos", verbose_name=_("tomador")
    )
    line = models.ForeignKey(
        Line, models.PROTECT, related_name="colectivos", verbose_name=_("line")
    )
    closed_on = models.DateField(_("single receipt issued on"), null=True, blank=True)
    # Only of one too large to add up for each page. `services.figures` keeps them.
    figures = models.JSONField(_("totals"), null=True, editable=False)

    objects = TomadorQuerySet["Colectivo"].as_manager()

    class Meta:
        verbose_name = _("colectivo")
        verbose_name_plural = _("colectivos")
        constraints = [
            models.UniqueConstraint(fields=["tomador", "line"], name="one_colectivo_per_line")
        ]

    def __str__(self) -> str:
        return f"{self.tomador} · {self.line}"

    def get_absolute_url(self) -> str:
        return reverse("policies:colectivo", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"C-{self.pk:05d}"


class Application(ReceiptColumns, Imported, Entered):
    """One insured's declaration for one line and class, with its receipt and its cover."""

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        SENT = "sent", _("Awaiting payment")
        IN_FORCE = "in_force", _("In force")
        VOID = "void", _("Void")
        CANCELLED = "cancelled", _("Cancelled")
        REPLACED = "replaced", _("Replaced")

    class Tenure(models.TextChoices):
        OWNER = "owner", _("Owner")
        TENANT = "tenant", _("Tenant")
        SHARECROPPER = "sharecropper", _("Sharecropper")
        USUFRUCTUARY = "usufructuary", _("Usufructuary")
        OTHER = "other", _("Other")

    class AttestedVia(models.TextChoices):
        FORM = "form", _("Stated to be undamaged on the insured's own form")
        SHEET = "sheet", _("Stated to be undamaged for the whole sheet")
        COMMAND = "command", _("Stated to be undamaged by the command that sent the sheet")
        API = "api", _("Stated to be undamaged through the API")
        SIGNING = "signing", _("Stated to be undamaged when the signatures were dated")
        SENDING = "sending", _("Stated to be undamaged when it was sent")

    line = models.ForeignKey(
        Line, models.PROTECT, related_name="applications", verbose_name=_("line")
    )
    version = models.ForeignKey(
        LineVersion, models.PROTECT, related_name="+", db_index=False, verbose_name=_("version")
    )
    tomador = models.ForeignKey(
        Tomador, models.PROTECT, related_name="applications", verbose_name=_("tomador")
    )
    colectivo = models.ForeignKey(
        Colectivo,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="applications",
        db_index=False,
        verbose_name=_("colectivo"),
    )
    remesa = models.ForeignKey(
        "Remesa",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="applications",
        db_index=False,
        verbose_name=_("remesa"),
    )
    insured = models.ForeignKey(
        Insured, models.PROTECT, related_name="applications", verbose_name=_("insured")
    )
    # Repeated from the insured, so that one key can span every tomador.
    nif = models.CharField(_("NIF"), max_length=9)
    modality = models.CharField(_("modality"), max_length=20, blank=True)
    insurance_class = models.CharField(_("class"), max_length=20, blank=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.DRAFT)
    # Every change raises it: a stale form, or a stale settlement, sees that it moved.
    revision = models.PositiveIntegerField(_("revision"), default=1)

    signed_on = models.DateField(_("signed on"), null=True, blank=True)
    tenure = models.CharField(_("holds the land as"), max_length=15, choices=Tenure, blank=True)
    # The statement of general conditions 1 and 8.
    attested = models.BooleanField(_("crop stated to be undamaged"), default=False)
    # Empty also where the statement was given and the record does not say how.
    attested_via = models.CharField(
        _("how it was stated"), max_length=7, choices=AttestedVia, blank=True, default=""
    )
    late_signing_agreed = models.BooleanField(_("late signing agreed"), default=False)
    insured_count = models.PositiveIntegerField(_("insured when priced"), null=True, blank=True)
    claim_free_years = models.PositiveSmallIntegerField(_("plans without a loss"), default=0)
    previous_premium = models.BigIntegerField(_("last plan's premium"), null=True, blank=True)
    granted_yield_kg_ha = models.DecimalField(
        _("maximum yield granted (kg/ha)"), max_digits=9, decimal_places=2, null=True, blank=True
    )
    # It stands beside the application whose crop was substituted, which keeps the insured's place.
    is_substitute = models.BooleanField(_("insures a substitute crop"), default=False)

    parcel_count = models.PositiveIntegerField(_("parcels"), default=0)
    receipt_steps = StepsField(_("steps of the receipt"), default=list, blank=True)

    paid_on = models.DateField(_("payment day"), null=True, blank=True)
    clearing = models.ForeignKey(
        "Clearing",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="applications",
        verbose_name=_("clearing"),
    )
    deferred_until = models.DateField(_("payment deferred until"), null=True, blank=True)
    cover_from = models.DateField(_("covered from"), null=True, blank=True)
    # Set while it is void by a person's decision, which no payment undoes.
    ended_reason = models.CharField(_("ended because"), max_length=250, blank=True, default="")
    loss_declared = models.BooleanField(_("loss declared"), default=False)

    objects = TomadorQuerySet["Application"].as_manager()

    class Meta:
        verbose_name = _("application")
        verbose_name_plural = _("applications")
        indexes = [
            models.Index(fields=["nif"], name="application_by_nif"),
            models.Index(fields=["colectivo", "state"], name="application_by_colectivo"),
            models.Index(fields=["remesa", "state"], name="application_by_remesa"),
            models.Index(
                fields=["remesa"],
                condition=models.Q(state="in_force", paid_on=None),
                name="application_deferred",
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["nif", "line", "insurance_class"],
                condition=models.Q(state__in=LIVE, is_substitute=False),
                name="one_application_per_line_and_class",
            ),
            not_negative("application_amounts_not_negative", *AMOUNTS),
            models.CheckConstraint(
                condition=models.Q(
                    payable=models.F("premium")
                    + models.F("surcharges")
                    - models.F("bonuses")
                    - models.F("subsidy")
                    - models.F("regional_subsidy")
                ),
                name="receipt_adds_up",
            ),
            models.CheckConstraint(
                condition=~models.Q(state="in_force") | models.Q(cover_from__isnull=False),
                name="in_force_has_cover",
            ),
            models.CheckConstraint(
                condition=models.Q(state="draft") | models.Q(signed_on__isnull=False),
                name="only_drafts_are_unsigned",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.reference} {self.nif}"

    def get_absolute_url(self) -> str:
        return reverse("policies:application", args=[self.pk])

    @staticmethod
    def reference_of(pk: int) -> str:
        return f"P-{pk:06d}"

    @property
    def reference(self) -> str:
        return self.reference_of(self.pk)

    @property
    def currency(self) -> Currency:
        return self.line.currency


class Parcel(models.Model):
    """One declared plot of an application, with its rate, capital and premium."""

    TOMADOR: ClassVar[str] = "application__tomador"

    application = models.ForeignKey(
        Application,
        models.CASCADE,
        related_name="parcels",
        db_index=False,
        verbose_name=_("application"),
    )
    number = models.PositiveIntegerField(_("parcel no."))
    province = models.PositiveSmallIntegerField(_("province"))
    comarca = models.PositiveSmallIntegerField(_("comarca"))
    municipality = models.CharField(_("municipality"), max_length=100, blank=True)
    # Kept only where the rate depends on the town, so that the doubt lasts until it is named.
    town_number = models.CharField(
        _("number given for the municipality"), max_length=100, blank=True, default=""
    )
    zone = models.CharField(_("zone"), max_length=60, blank=True)
    polygon = models.CharField(_("polygon"), max_length=20, blank=True)
    parcel = models.CharField(_("cadastral parcel"), max_length=20, blank=True)
    no_cadastre = models.BooleanField(_("certified as having no cadastre"), default=False)
    crop = models.CharField(_("crop"), max_length=40)
    irrigated = models.BooleanField(_("irrigated"), default=False)
    area_ha = models.DecimalField(_("area (ha)"), max_digits=10, decimal_places=4)
    yield_kg_ha = models.DecimalField(_("yield (kg/ha)"), max_digits=9, decimal_places=2)
    price = models.DecimalField(_("price per kg"), max_digits=9, decimal_places=4)
    # Codes, separated by spaces.
    protections = models.CharField(_("protections"), max_length=200, blank=True)

    rate = models.DecimalField(_("rate"), max_digits=5, decimal_places=2)
    capital = money_column(_("insured capital"))
    premium = money_column(_("premium"))
    cover_until = models.DateField(_("last covered day"))
    harvested_on = models.DateField(_("harvested on"), null=True, blank=True)
    stored_on = models.DateField(_("grain stored on"), null=True, blank=True)

    objects = TomadorQuerySet["Parcel"].as_manager()

    class Meta:
        verbose_name = _("parcel")
        verbose_name_plural = _("parcels")
        ordering = ["application_id", "number"]
        indexes = [
            models.Index(fields=["province", "polygon", "parcel"], name="parcel_by_cadastre")
        ]
        constraints = [
            models.UniqueConstraint(fields=["application", "number"], name="parcel_numbered_once"),
            models.CheckConstraint(
                condition=models.Q(area_ha__gt=0, yield_kg_ha__gt=0, price__gt=0),
                name="parcel_has_production",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.number} · {self.municipality or self.comarca_name}"

    @property
    def province_name(self) -> str:
        return places.province_name(self.province)

    @property
    def comarca_name(self) -> str:
        return places.comarca_name(self.province, self.comarca)

    @property
    def declared_kg(self) -> Decimal:
        return self.area_ha * self.yield_kg_ha


class Payee(HasAccount, Entered):
    """Someone with a right to the indemnity ahead of the insured (general condition 19)."""

    class Kind(models.TextChoices):
        LENDER = "lender", _("Official lender")
        ASSIGNEE = "assignee", _("Assignee")
        BENEFICIARY = "beneficiary", _("Beneficiary")

    TOMADOR: ClassVar[str] = "application__tomador"

    application = models.ForeignKey(
        Application, models.CASCADE, related_name="payees", verbose_name=_("application")
    )
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    nif = models.CharField(_("NIF"), max_length=9)
    name = models.CharField(_("name"), max_length=150)
    email = models.EmailField(_("e-mail"), blank=True)
    iban = models.CharField(_("IBAN"), max_length=34, blank=True)
    pending_iban = models.CharField(_("new IBAN, awaiting confirmation"), max_length=34, blank=True)
    outstanding = money_column(_("loan outstanding"))

    objects = TomadorQuerySet["Payee"].as_manager()

    class Meta:
        verbose_name = _("lender or beneficiary")
        verbose_name_plural = _("lenders and beneficiaries")
        constraints = [
            models.UniqueConstraint(fields=["application", "kind"], name="one_payee_of_each_kind"),
            not_negative("loan_not_negative", "outstanding"),
        ]

    def __str__(self) -> str:
        return self.name
