from datetime import date
from typing import ClassVar, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from office.deadline_sources import Kind, Owner, Status, kinds, sources

from .users import Role, User, tomador_id_of


class DeadlineQuerySet(models.QuerySet["Deadline"]):
    def visible_to(self, user: User) -> Self:
        if user.works_for_pool:
            return self
        if user.role == Role.ADJUSTER:
            return self.filter(assignee=user)
        tomador_id = tomador_id_of(user)
        return self.filter(tomador_id=tomador_id) if tomador_id else self.none()

    def open(self) -> Self:
        return self.filter(state=Status.OPEN)

    def about(self, model: type[models.Model]) -> Self:
        own = [code for source in sources() if source.model is model for code in source.codes]
        return self.filter(kind__in=own)

    def of(self, record: models.Model) -> Self:
        return self.about(type(record)).filter(subject_id=record.pk)


class Deadline(models.Model):
    """Derived from its subject's facts by `services.deadlines.refresh`, and never edited."""

    STATE_TONES: ClassVar[dict[str, str]] = {
        "open": "info", "met": "success", "lapsed": "danger", "dropped": "neutral",
        "informative": "neutral",
    }  # fmt: skip

    subject_id = models.BigIntegerField(_("record number"))
    kind = models.CharField(_("kind"), max_length=30)
    part = models.BigIntegerField(_("part"), default=0)
    due_on = models.DateField(_("last day"))
    state = models.CharField(_("state"), max_length=11, choices=Status)
    met_on = models.DateField(_("met on"), null=True, blank=True)
    side = models.CharField(_("who must act"), max_length=7, choices=Owner)
    # A plain key, since tomadores belong to an app above this one.
    tomador_id = models.BigIntegerField(_("tomador"))
    assignee = models.ForeignKey(
        User,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
        verbose_name=_("assigned to"),
    )
    article = models.CharField(_("legal basis"), max_length=200, blank=True)
    subject = models.TextField(_("record"))
    search_text = models.TextField(editable=False)
    # When the daily job wrote in the record's history that the day was missed.
    flagged_on = models.DateField(_("flagged as missed on"), null=True, blank=True)

    objects = DeadlineQuerySet.as_manager()

    class Meta:
        verbose_name = _("deadline")
        verbose_name_plural = _("deadlines")
        ordering = ["due_on", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["subject_id", "kind", "part"], name="deadline_kept_once"
            )
        ]
        indexes = [
            models.Index(fields=["state", "due_on", "id"], name="deadline_by_day"),
            models.Index(
                fields=["tomador_id", "side", "due_on", "id"],
                condition=models.Q(state="open"),
                name="deadline_of_tomador",
            ),
            models.Index(
                fields=["assignee", "due_on", "id"],
                condition=models.Q(state="open", assignee__isnull=False),
                name="deadline_of_adjuster",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.title}: {self.subject}"

    def get_absolute_url(self) -> str:
        rule = self.rule
        return reverse(rule.url_name, args=[self.part if rule.links_part else self.subject_id])

    @property
    def rule(self) -> Kind:
        return kinds()[self.kind][0]

    @property
    def title(self) -> str:
        return str(self.rule.title)

    @property
    def citation(self) -> str:
        return kinds()[self.kind][1].cite(self.article)

    @property
    def owner(self) -> str:
        return str(self.assignee or self.get_side_display())

    @property
    def was_met_late(self) -> bool:
        return self.met_on is not None and self.met_on > self.due_on

    def is_overdue(self, today: date) -> bool:
        return self.state == Status.OPEN and self.due_on < today

    def consequence(self, today: date) -> str:
        """What follows from having missed it; empty if it was not missed, or nothing does."""
        if self.state == Status.LAPSED:
            return str(self.rule.applied)
        return str(self.rule.missed) if self.is_overdue(today) or self.was_met_late else ""


class Reminder(models.Model):
    """That one person was told of one deadline, at one stage of one due day."""

    OVERDUE: ClassVar[int] = -1

    # Empty for the office itself, while it has no staff.
    user = models.ForeignKey(
        User,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
        verbose_name=_("user"),
    )
    deadline = models.ForeignKey(
        Deadline, models.PROTECT, related_name="+", db_index=False, verbose_name=_("deadline")
    )
    due_on = models.DateField(_("last day"))
    stage = models.SmallIntegerField(_("days ahead"))
    sent_on = models.DateField(_("reminded on"))

    class Meta:
        verbose_name = _("reminder")
        verbose_name_plural = _("reminders")
        constraints = [
            models.UniqueConstraint(
                fields=["deadline", "user", "due_on", "stage"], name="reminded_once"
            )
        ]

    def __str__(self) -> str:
        return str(self.deadline)


class CalendarFeed(models.Model):
    """A person's private calendar address, of which only a hash is kept."""

    user = models.OneToOneField(User, models.PROTECT, related_name="+", verbose_name=_("user"))
    digest = models.CharField("SHA-256", max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(_("created"), default=timezone.now)

    class Meta:
        verbose_name = _("calendar feed")
        verbose_name_plural = _("calendar feeds")

    def __str__(self) -> str:
        return str(self.user)
