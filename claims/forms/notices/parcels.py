"""Ticking parcels from a list that can be searched and narrowed by place."""

from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from common.formats import format_number
from common.text import any_accents, fold
from office.forms.base import Form
from policies.models import Parcel
from tariffs import places

SHOWN = 200
# They are saved within the request.
MOST_AT_ONCE = 15_000


class PickingForm(Form):
    """A form in which parcels are ticked from a list.

    The page draws `selected` itself, from `rows`.

    The filters decide what is listed, and what `unlisted` adds: the matches beyond the list.
    """

    selected = forms.ModelMultipleChoiceField(
        Parcel.objects.none(),
        label=_("parcels"),
        required=False,
        error_messages={"invalid_choice": _("A parcel that you ticked is no longer available.")},
    )

    def __init__(self, *args: Any, parcels: QuerySet[Parcel], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.parcels = parcels
        self.fields["selected"].queryset = parcels  # type: ignore[attr-defined]
        self.helper.render_unmentioned_fields = False

    def clean_selected(self) -> list[int]:
        ids = [parcel.pk for parcel in self.cleaned_data["selected"]]
        if "unlisted" in self.data:
            taken = {*ids, *_keys(self.data.get("listed", "").split(","))}
            matching = self._matching().order_by().values_list("pk", flat=True)
            ids += [pk for pk in matching if pk not in taken]
        if not ids:
            raise forms.ValidationError(_("Choose at least one parcel."))
        if len(ids) > MOST_AT_ONCE:
            text = _("Up to %(most)s parcels are taken at once. Go by province or comarca.")
            raise forms.ValidationError(text % {"most": format_number(MOST_AT_ONCE)})
        return ids

    def places(self) -> dict[str, list[tuple[str, str]]]:
        """The choices of the filter, by province: the whole of it, and each comarca."""
        found = self.parcels.values_list("province", "comarca").distinct()
        groups: dict[str, list[tuple[str, str]]] = {}
        for province, comarca in found.order_by("province", "comarca"):
            name = places.province_name(province)
            whole = (str(province), _("All of %(province)s") % {"province": name})
            choice = (f"{province}:{comarca}", places.comarca_name(province, comarca))
            groups.setdefault(name, [whole]).append(choice)
        return groups

    @cached_property
    def towns(self) -> list[str]:
        """Of the place chosen, or of the whole colectivo if they are few."""
        names = self._in_place().exclude(municipality="").values_list("municipality", flat=True)
        found = sorted(names.order_by().distinct(), key=fold)
        return found if self.data.get("place") or len(found) <= SHOWN else []

    def rows(self) -> dict[str, Any]:
        """What matches the filters, and whatever is ticked, so that no tick is ever lost."""
        ticked = _keys(self["selected"].value() or ())
        matching = list(self._matching().values_list("pk", flat=True))
        listed = {*matching[:SHOWN], *ticked}
        parcels = self.parcels.filter(pk__in=listed).select_related("application__insured")
        return {
            "parcels": parcels.defer("application__receipt_steps"),
            "ticked": ticked,
            "listed": ",".join(map(str, listed)),
            "unlisted": len(set(matching) - listed),
        }

    def _in_place(self) -> QuerySet[Parcel]:
        numbers = filter(_is_key, self.data.get("place", "").split(":"))
        return self.parcels.filter(**dict(zip(("province", "comarca"), numbers, strict=False)))

    def _matching(self) -> QuerySet[Parcel]:
        parcels = self._in_place()
        if (town := self.data.get("town")) and town in self.towns:
            parcels = parcels.filter(municipality=town)
        for word in fold(self.data.get("q", "")[:100].replace("\0", "")).split():
            member = Q(application__insured__search_text__contains=word)
            place = Q(polygon=word) | Q(municipality__iregex=any_accents(word))
            parcels = parcels.filter(member | place)
        return parcels


def _keys(values: Any) -> set[int]:
    return {int(text) for text in map(str, values) if _is_key(text)}


def _is_key(text: str) -> bool:
    return text.isdecimal() and len(text) < 19
