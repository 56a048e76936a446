"""Notices of loss, and the storms that group them."""

from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from claims.models.claims import Claim
from common.formats import format_date
from office.models import Entered
from policies.models import Colectivo, Parcel
from policies.models.walls import TomadorQuerySet
from tariffs.wording import risk_label

# The notices that someone has yet to complete, unless they are `DROPPED`.
UNFINISHED = models.Q(state="incomplete") | models.Q(urgent=True, completed_on=None)

# The notices that were rejected for lack of cover, which a payment may yet mend.
UNCOVERED = models.Q(rejection_ground__in=("not_in_force", "loss_before_cover"))

# The grounds on which the rules reject a notice. Any other is a decision of staff.
RULE_GROUNDS = (
    "not_in_force", "loss_risk_uncovered", "loss_zone_uncovered", "loss_before_cover",
    "loss_before_stage", "loss_after_harvest", "loss_after_storage", "loss_after_cover",
    "loss_notice_late", "loss_notice_after_harvest",
)  # fmt: skip
BY_RULE = models.Q(rejection_ground__in=RULE_GROUNDS)

WITHDRAWN = models.Q(state="withdrawn")
BARRED = models.Q(review="barred")

UNINSPECTED = models.Q(state="open", inspected_on=None)


class Storm(Entered):
    """One day's event as a tomador reported it, for many members' parcels at once."""

    TOMADOR: ClassVar[str] = "colectivo__tomador"

    colectivo = models.ForeignKey(
        Colectivo,
        models.PROTECT,
        related_name="storms",
        db_index=False,
        verbose_name=_("colectivo"),
    )
    risk = models.CharField(_("cause"), max_length=40)
    occurred_on = models.DateField(_("date of the loss"))

    objects = TomadorQuerySet["Storm"].as_manager()

    class Meta:
        verbose_name = _("storm")
        verbose_name_plural = _("storms")
        constraints = [
            models.UniqueConstraint(
                fields=["colectivo", "risk", "occurred_on"], name="storm_reported_once"
            )
        ]

    def __str__(self) -> str:
        return f"{risk_label(self.risk)} · {format_date(self.occurred_on)}"

    def get_absolute_url(self) -> str:
        return reverse("claims:storm", args=[self.pk])


class Notice(Entered):
    """One loss, reported on one parcel. A cooperative's own claim has no parcel."""

    class State(models.TextChoices):
        INCOMPLETE = "incomplete", _("No effect until completed")
        OPEN = "open", _("Awaiting appraisal")
        APPRAISED = "appraised", _("Appraised")
        REJECTED = "rejected", pgettext_lazy("loss", "Rejected")
        WITHDRAWN = "withdrawn", pgettext_lazy("loss", "Withdrawn")

    class Review(models.TextChoices):
        """How the facts now differ from what was decided. `follow_facts` keeps it."""

        LAPSED = "lapsed", _("The ground of the rejection no longer holds")
        BARRED = "barred", _("The notice stands, but the facts now bar its loss")

    # The states in which a notice has effect.
    STANDING: ClassVar[tuple[str, ...]] = (State.OPEN, State.APPRAISED)
    # Those in which nothing more is awaited of it.
    DROPPED: ClassVar[tuple[str, ...]] = (State.REJECTED, State.WITHDRAWN)

    class Channel(models.TextChoices):
        ONLINE = "online", _("Online")
        POST = "post", _("By post")
        IN_PERSON = "in_person", _("In person")
        EMAIL = "email", _("By e-mail")
        TELEGRAM = "telegram", _("Telegram or telex")
        FAX = "fax", _("Fax")

    STATE_TONES: ClassVar[dict[str, str]] = {"incomplete": "warning", "appraised": "success"}
    TOMADOR: ClassVar[str] = "claim__application__tomador"
    ADJUSTER: ClassVar[str] = "claim__adjuster"

    claim = models.ForeignKey(
        Claim, models.PROTECT, related_name="notices", verbose_name=_("claim")
    )
    parcel = models.ForeignKey(
        Parcel,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="notices",
        verbose_name=_("parcel"),
    )
    risk = models.CharField(_("cause"), max_length=40)
    occurred_on = models.DateField(_("date of the loss"))
    notified_on = models.DateField(_("notice received on"))
    impeded_until = models.DateField(_("force majeure until"), null=True, blank=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.OPEN)
    storm = models.ForeignKey(
        Storm,
        models.PROTECT,
        related_name="notices",
        verbose_name=_("storm"),
        null=True,
        blank=True,
    )

    # As they were given, whatever later becomes of the insured's own record.
    contact_name = models.CharField(_("name"), max_length=150, blank=True)
    address = models.CharField(_("address"), max_length=250, blank=True)
    phone = models.CharField(_("telephone"), max_length=30, blank=True)
    known_on = models.DateField(_("loss known on"), null=True, blank=True)
    sent_on = models.DateField(_("notice sent on"), null=True, blank=True)
    channel = models.CharField(_("how it was sent"), max_length=10, choices=Channel, blank=True)
    expected_harvest_on = models.DateField(_("expected harvest date"), null=True, blank=True)
    account = models.TextField(_("the insured's account"), blank=True)

    urgent = models.BooleanField(_("urgent, to be completed later"), default=False)
    completed_on = models.DateField(_("completed on"), null=True, blank=True)
    # Completing a notice that had no effect moves `notified_on`, from which every term runs.
    first_received_on = models.DateField(_("first received, incomplete, on"), null=True, blank=True)

    # Empty where no immediate inspection is owed. An authorised extension moves it.
    inspect_by = models.DateField(_("inspect by"), null=True, blank=True)
    extended_on = models.DateField(_("extension authorised on"), null=True, blank=True)
    extension_authority = models.CharField(_("authorisation"), max_length=200, blank=True)
    inspected_on = models.DateField(_("inspected on"), null=True, blank=True)

    rejection_ground = models.CharField(_("ground of rejection"), max_length=40, blank=True)
    rejection_reason = models.TextField(_("reasons"), blank=True)
    rejection_article = models.CharField(_("legal basis"), max_length=200, blank=True)
    rejection_limit = models.DateField(_("day that decided the rejection"), null=True, blank=True)
    ground_known_on = models.DateField(_("ground known on"), null=True, blank=True)
    rejected_on = models.DateField(_("rejected on"), null=True, blank=True)
    # From a sheet of the first release, which did not ask whether a row repeated a stored loss.
    unscreened = models.BooleanField(
        _("may repeat an earlier notice"), default=False, db_default=False, editable=False
    )
    reinstated = models.BooleanField(_("reinstated by staff"), default=False, db_default=False)
    review = models.CharField(
        _("to review"), max_length=10, choices=Review, blank=True, default="", db_default=""
    )
    withdrawn_on = models.DateField(pgettext_lazy("loss", "withdrawn on"), null=True, blank=True)
    withdrawal_reason = models.TextField(
        _("why it was withdrawn"), blank=True, default="", db_default=""
    )

    court = models.CharField(_("court"), max_length=150, blank=True)
    statement_on = models.DateField(_("court statement made on"), null=True, blank=True)
    statement_copy_on = models.DateField(_("its copy received on"), null=True, blank=True)
    fire_share_kg = models.DecimalField(
        _("share of the burnt harvest (kg)"), max_digits=15, decimal_places=4, null=True, blank=True
    )

    objects = TomadorQuerySet["Notice"].as_manager()

    class Meta:
        verbose_name = _("notice of loss")
        verbose_name_plural = _("notices of loss")
        indexes = [
            models.Index(fields=["state", "inspect_by"], name="notice_by_state"),
            models.Index(fields=["id"], condition=UNFINISHED, name="notice_unfinished"),
            models.Index(fields=["id"], condition=BY_RULE, name="notice_rejected_by_rule"),
            models.Index(fields=["id"], condition=BARRED, name="notice_barred"),
            models.Index(fields=["inspect_by"], condition=UNINSPECTED, name="notice_uninspected"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["claim", "risk", "occurred_on"],
                condition=models.Q(parcel__isnull=True) & ~WITHDRAWN,
                name="own_loss_noticed_once",
            ),
            models.UniqueConstraint(
                fields=["parcel", "risk", "occurred_on"],
                condition=~WITHDRAWN,
                name="loss_noticed_once",
            ),
            models.CheckConstraint(
                condition=models.Q(notified_on__gte=models.F("occurred_on")),
                name="notice_follows_loss",
            ),
        ]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("claims:notice", args=[self.pk])

    @staticmethod
    def reference_of(pk: int) -> str:
        return f"S-{pk:06d}"

    @property
    def reference(self) -> str:
        return self.reference_of(self.pk)

    @property
    def cause(self) -> str:
        return risk_label(self.risk, self.claim.application.version.terms)

    @property
    def awaits_completion(self) -> bool:
        if self.state in self.DROPPED:
            return False
        return self.state == self.State.INCOMPLETE or (self.urgent and not self.completed_on)
