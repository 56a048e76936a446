"""A cooperative's own cover for its fixed costs (order of 28 December 1998)."""

from decimal import ROUND_UP, Context, Decimal
from typing import Any, ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.columns import money_column, not_negative
from common.money import Currency
from office.models import Entered
from policies.models.declarations import Application
from policies.models.remesas import Remesa
from policies.models.walls import TomadorQuerySet
from tariffs import rules
from tariffs.wording.name_texts import FIELDS

KILOS: dict[str, Any] = {"max_digits": 14, "decimal_places": 2}

COSTS = rules.Costs._fields
STATEMENTS = ("registered", "members_deliver_all", "loss_occurred")
GRAPE_YEARS = ("grape_kg_1", "grape_kg_2", "grape_kg_3")
TOTAL_YEARS = ("total_kg_1", "total_kg_2", "total_kg_3")
FIGURES = (
    *STATEMENTS, "production_kg", *GRAPE_YEARS, *TOTAL_YEARS, "costs_are_grape_only", *COSTS,
)  # fmt: skip
# A share that never ends is cut upwards, so that an amount of exactly a half still rounds up.
_SHARES = Context(prec=28, rounding=ROUND_UP)


class CostColumns(models.Model):
    """The seven kinds of fixed cost of condition 3, and those that are hard to justify."""

    wages = money_column(FIELDS["wages"])
    social_security = money_column(FIELDS["social_security"])
    loan_interest = money_column(FIELDS["loan_interest"])
    loan_fees = money_column(FIELDS["loan_fees"])
    depreciation = money_column(FIELDS["depreciation"])
    taxes = money_column(FIELDS["taxes"])
    insurance = money_column(FIELDS["insurance"])
    unjustified = money_column(FIELDS["unjustified"])

    class Meta:
        abstract = True

    def costs(self, currency: Currency) -> rules.Costs:
        return rules.Costs._make(currency.from_units(getattr(self, name)) for name in COSTS)


class CooperativeCover(CostColumns, Entered):
    """What the cooperative declares. Its application's signing day is the provisional one's."""

    TOMADOR: ClassVar[str] = "application__tomador"

    application = models.OneToOneField(
        Application, models.CASCADE, related_name="cooperative", verbose_name=_("application")
    )
    registered = models.BooleanField(_("registered in Navarra as a wine-grape cooperative"))
    members_deliver_all = models.BooleanField(
        _("its statutes oblige members to deliver all their grapes")
    )
    loss_occurred = models.BooleanField(_("a covered loss has already occurred"))
    production_kg = models.DecimalField(FIELDS["production_kg"], **KILOS)
    grape_kg_1 = models.DecimalField(_("grapes last year (kg)"), **KILOS)
    grape_kg_2 = models.DecimalField(_("grapes two years ago (kg)"), **KILOS)
    grape_kg_3 = models.DecimalField(_("grapes three years ago (kg)"), **KILOS)
    total_kg_1 = models.DecimalField(_("all produce last year (kg)"), **KILOS)
    total_kg_2 = models.DecimalField(_("all produce two years ago (kg)"), **KILOS)
    total_kg_3 = models.DecimalField(_("all produce three years ago (kg)"), **KILOS)
    costs_are_grape_only = models.BooleanField(_("these costs are those of grapes alone"))

    definitive_on = models.DateField(_("definitive declaration signed on"), null=True, blank=True)
    balance = models.OneToOneField(
        Remesa, models.PROTECT, related_name="+", verbose_name=_("remesa"), null=True, blank=True
    )
    balance_due_on = models.DateField(_("balance to be paid by"), null=True, blank=True)
    cancelled_on = models.DateField(_("contract cancelled on"), null=True, blank=True)

    members_cover_until = models.DateField(
        _("last day of the members' cover"), null=True, blank=True
    )
    ceased_on = models.DateField(_("last day of trading"), null=True, blank=True)
    # The earliest of those two and the line's own last day.
    cover_until = models.DateField(_("last covered day"), null=True, blank=True)

    objects = TomadorQuerySet["CooperativeCover"].as_manager()

    class Meta:
        verbose_name = _("cooperative's cover")
        verbose_name_plural = _("cooperatives' covers")
        constraints = [
            not_negative("declared_costs_not_negative", *COSTS),
            models.CheckConstraint(
                condition=models.Q(definitive_on=None, balance=None)
                | models.Q(definitive_on__isnull=False, balance__isnull=False),
                name="definitive_has_balance",
            ),
        ]

    def __str__(self) -> str:
        return Application.reference_of(self.application_id)

    def get_absolute_url(self) -> str:
        return self.application.get_absolute_url()

    @property
    def grape_pct(self) -> Decimal:
        """Three years' mean of grapes over their mean of all produce (condition 3)."""
        grapes = sum(getattr(self, name) for name in GRAPE_YEARS)
        whole = sum(getattr(self, name) for name in TOTAL_YEARS)
        return _SHARES.divide(grapes * 100, whole) if whole else Decimal(0)

    @property
    def is_editable(self) -> bool:
        state = self.application.state
        return not self.definitive_on and state in ("draft", "sent", "in_force")


class CooperativeMember(models.Model):
    """A member's own grape policy, as the cooperative lists it. No option means uninsured."""

    TOMADOR: ClassVar[str] = "cover__application__tomador"

    cover = models.ForeignKey(
        CooperativeCover,
        models.CASCADE,
        related_name="members",
        db_index=False,
        verbose_name=_("cooperative's cover"),
    )
    nif = models.CharField(_("NIF"), max_length=9)
    name = models.CharField(_("name"), max_length=150)
    option = models.CharField(_("insurance option"), max_length=10, blank=True)
    area_ha = models.DecimalField(_("area (ha)"), max_digits=10, decimal_places=4)
    declared_kg = models.DecimalField(FIELDS["declared_kg"], **KILOS)
    capital = money_column(_("insured capital"))
    premium = money_column(_("premium"))
    search_text = models.TextField(editable=False)

    objects = TomadorQuerySet["CooperativeMember"].as_manager()

    class Meta:
        verbose_name = _("member of a cooperative")
        verbose_name_plural = _("members of cooperatives")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["cover", "nif", "option"], name="member_listed_once"),
            not_negative("member_figures_not_negative", "declared_kg", "capital", "premium"),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def currency(self) -> Currency:
        return self.cover.application.currency
