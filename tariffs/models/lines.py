import uuid
from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.money import Currency
from office.models import Entered, Role, User
from tariffs.rules import Book, Rate, Tariff, Terms

# A published version never changes, so each process reads it once.
_published_books: dict[uuid.UUID, Book] = {}


class LineQuerySet(models.QuerySet["Line"]):
    def visible_to(self, user: User) -> "LineQuerySet":
        """A line that was never published is staff's alone."""
        return self if user.has_role(Role.STAFF) else self.exclude(current=None)


class Line(Entered):
    """One insurance in one plan year. Its terms and rates are in its versions."""

    code = models.SlugField(_("code"), max_length=60, unique=True)
    name = models.CharField(_("name"), max_length=150)
    order = models.CharField(_("order that approved it"), max_length=250, blank=True)
    family = models.SlugField(
        _("family"), max_length=60, help_text=_("Shared by every plan year of one insurance.")
    )
    plan_year = models.PositiveSmallIntegerField(_("plan year"))
    currency_code = models.CharField(
        _("currency"), max_length=3, choices=[("ESP", _("Pesetas")), ("EUR", _("Euros"))]
    )
    invented = models.BooleanField(_("invented sample"), default=False)
    current = models.ForeignKey(
        "LineVersion",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("version in use"),
    )

    objects = LineQuerySet.as_manager()

    class Meta:
        verbose_name = _("line")
        verbose_name_plural = _("lines")
        ordering = ["-plan_year", "name"]

    def __str__(self) -> str:
        return f"{self.name} {self.plan_year}"

    def get_absolute_url(self) -> str:
        return reverse("tariffs:line", args=[self.code])

    @property
    def currency(self) -> Currency:
        return Currency(self.currency_code)

    @property
    def draft(self) -> "LineVersion | None":
        return self.versions.filter(published_at=None).first()


class LineVersion(Entered):
    """A line's terms and rates. It is edited as a draft, and never again once published."""

    line = models.ForeignKey(Line, models.PROTECT, related_name="versions", verbose_name=_("line"))
    number = models.PositiveSmallIntegerField(_("version"))
    key = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    terms_data = models.JSONField(_("terms"))
    note = models.CharField(_("note"), max_length=250, blank=True)
    based_on = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("based on")
    )
    revision = models.PositiveIntegerField(_("revision"), default=1)
    unreviewed = models.JSONField(_("converted amounts to review"), default=list, blank=True)
    published_at = models.DateTimeField(_("published"), null=True, blank=True)
    published_by = models.ForeignKey(
        User,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("published by"),
    )

    class Meta:
        verbose_name = _("version of a line")
        verbose_name_plural = _("versions of lines")
        constraints = [
            models.UniqueConstraint(fields=["line", "number"], name="version_numbered_once"),
            models.UniqueConstraint(
                fields=["line"], condition=models.Q(published_at=None), name="one_draft_per_line"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.line} v{self.number}"

    def get_absolute_url(self) -> str:
        if self.published_at is None:
            return reverse("tariffs:draft", args=[self.line.code])
        return reverse("tariffs:version", args=[self.line.code, self.number])

    @property
    def stamp(self) -> str:
        """Changes with every edit, so that a form can tell that it is stale."""
        return f"{self.pk}.{self.revision}"

    @cached_property
    def book(self) -> Book:
        if self.published_at is None:
            return self._read_book()
        if self.key not in _published_books:
            _published_books[self.key] = self._read_book()
        return _published_books[self.key]

    @property
    def terms(self) -> Terms:
        return self.book.terms

    def _read_book(self) -> Book:
        rates = [row.as_rate() for row in self.rates.order_by("pk")]
        return Book(Terms.model_validate(self.terms_data), Tariff(rates))


class TariffRate(models.Model):
    """A rate per 100 of capital. An empty cell stands for any value."""

    version = models.ForeignKey(
        LineVersion, models.CASCADE, related_name="rates", verbose_name=_("version")
    )
    province = models.PositiveSmallIntegerField(_("province"), null=True, blank=True)
    comarca = models.PositiveSmallIntegerField(_("comarca"), null=True, blank=True)
    municipality = models.CharField(_("municipality"), max_length=5, blank=True)
    zone = models.CharField(_("zone"), max_length=60, blank=True)
    modality = models.CharField(_("modality"), max_length=20, blank=True)
    crop_group = models.CharField(_("crop group"), max_length=60, blank=True)
    risk = models.CharField(_("risk"), max_length=40, blank=True)
    yield_kg_ha = models.DecimalField(
        _("yield (kg/ha)"), max_digits=9, decimal_places=2, null=True, blank=True
    )
    rate = models.DecimalField(_("rate"), max_digits=5, decimal_places=2)

    class Meta:
        verbose_name = _("rate")
        verbose_name_plural = _("rates")
        constraints = [
            models.CheckConstraint(
                condition=models.Q(rate__gt=0, rate__lte=100), name="rate_is_a_percentage"
            )
        ]

    def __str__(self) -> str:
        return str(self.rate)

    def as_rate(self) -> Rate:
        return Rate(*(getattr(self, column) for column in Rate._fields))


class TariffUpload(Entered):
    """A sheet that was read without fault, kept between its preview and its acceptance."""

    version = models.ForeignKey(
        LineVersion, models.CASCADE, related_name="uploads", verbose_name=_("version")
    )
    file_name = models.CharField(_("file"), max_length=255)
    rows = models.JSONField(_("rates"))
    understood = models.JSONField(_("what was understood"), default=dict, blank=True)

    class Meta:
        verbose_name = _("uploaded tariff")
        verbose_name_plural = _("uploaded tariffs")

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("tariffs:upload_preview", args=[self.version.line.code, self.pk])

    @property
    def rates(self) -> list[Rate]:
        return [Rate.from_text(dict(zip(Rate._fields, row, strict=True))) for row in self.rows]
