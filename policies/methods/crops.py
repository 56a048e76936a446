"""The doors and the papers that the methods which insure parcels have in common."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext as _

from policies.methods.base import PolicyMethod
from policies.models import Application
from policies.services.documents.cover_wording import covered_risks
from tariffs import rules, wording

if TYPE_CHECKING:
    from common import pdf


class CropPolicy(PolicyMethod):
    def require_colectivos(self) -> None:
        """Any may join one."""

    def require_parcel_form(self) -> None:
        """All are typed in it."""

    def what_is_covered(self, terms: rules.Terms) -> str:
        if terms.covers_any_cause:
            return _("It covers the loss of production from any cause that is not excluded.")
        if terms.covers_quality:
            text = _("It covers the loss of quantity and quality caused by %(risks)s.")
        else:
            text = _("It covers the loss of quantity caused by %(risks)s.")
        return text % {"risks": covered_risks(terms)}

    def when_it_covers(self, terms: rules.Terms) -> Iterator[str]:
        if stage := terms.growth_stage:
            text = _("Cover does not start before the crop reaches stage %(stage)s.")
            yield text % {"stage": stage}
        yield _(
            "It ends at harvest, or once the crop is past ripeness, if that is before its last day."
        )
        for risk in terms.risks:
            if risk.outlasts_harvest:
                text = _("Cover for %(risk)s goes on after the harvest, until the grain is stored.")
                yield text % {"risk": wording.name_label(risk.name).lower()}

    def payment_needed(self, terms: rules.Terms) -> str:
        if terms.allows_deferred_payment:
            return _(
                "Signing gives no cover by itself: the premium must be paid, or its deferral "
                "agreed."
            )
        return _("Signing gives no cover by itself: the premium must be paid.")

    def holder_facts(self, application: Application) -> list[tuple[Any, Any]]:
        return [(_("holds the land as"), application.get_tenure_display())]

    def declared(self, application: Application) -> Iterator[pdf.Block]:
        from policies.services.documents import parts

        return parts.parcels(application, with_cover=False)

    def statement(self) -> str:
        return _(
            "The insured states that the crop is undamaged, that no loss is imminent, and that no "
            "parcel is of a kind that cannot be insured."
        )

    def last_covered_day(self, application: Application) -> date | None:
        days = (parcel.cover_until for parcel in application.parcels.all())
        return max(filter(None, days), default=None)


def adjusters_cuts() -> str:
    return _("Poor husbandry, or a declaration that led to too low a rate, lowers the indemnity.")
