"""The declaration form. Its page posts to its own address, to quote as it is typed and to save."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from common.errors import Problem, Refusal
from common.formats import format_money, format_number, format_units
from common.identifiers import format_iban
from office.access import allow, signed_in
from office.models import Role
from policies.forms.declarations.form import DeclarationForm
from policies.methods import policy_method
from policies.models import Application, Colectivo, Insured, Tomador
from policies.models.declarations import LIVE
from policies.services.declarations import Entry, quote, save_draft, version_in_use
from policies.services.declarations.entries import is_number
from policies.services.declarations.facts import facts_of
from policies.services.declarations.individuals import save_individual_draft
from policies.services.declarations.open_lines import is_open
from policies.services.declarations.warnings import warnings_of_one
from policies.services.parties.details import CONTACT_FIELDS
from policies.views.declarations.applications import visible_application
from policies.views.declarations.colectivos import visible_colectivo
from tariffs import places, rules, wording
from tariffs.forms.parcels import ParcelForm, prefilled_values, shown_values
from tariffs.models import Line
from tariffs.views.places import place_setup

_CARRIED_OVER = ("province", "comarca", "municipality", "zone", "crop")


@dataclass
class DeclarationEditor:
    """One request to the form. With no colectivo, it is for an individual policy."""

    request: HttpRequest
    line: Line
    colectivo: Colectivo | None = None
    draft: Application | None = None

    def respond(self) -> HttpResponse:
        try:
            book = self._book()
        except Refusal as refusal:
            if self.request.method == "POST":
                return _answer(refusal.problems)
            messages.error(self.request, str(refusal))
            return redirect(self.back)
        posted = self.request.POST if self.request.method == "POST" else None
        user = signed_in(self.request)
        form = DeclarationForm(
            book=book, user=user, draft=self.draft, data=posted, initial=self._initial()
        )
        if posted is None:
            return self._page(form)
        if posted.get("action") in ("save", "next", "payees") and not form.problems():
            try:
                return self._save(form)
            except Refusal as refusal:
                return _answer(refusal.problems)
        return self._quote(form)

    @property
    def back(self) -> str:
        record = self.draft or self.colectivo
        return record.get_absolute_url() if record else reverse("policies:applications")

    def _book(self) -> rules.Book:
        if self.draft and self.draft.state != Application.State.DRAFT:
            raise Refusal(_("This is no longer a draft: it was sent or discarded."))
        book = version_in_use(self.line).book
        policy_method(book.terms).require_parcel_form()
        return book

    def _initial(self) -> dict[str, Any]:
        if draft := self.draft:
            own = ("nif", "modality", "signed_on", "tenure", "attested", "late_signing_agreed")
            values = {name: getattr(draft, name) for name in (*own, "revision")}
            return values | _details(draft.insured)
        today, query = timezone.localdate(), self.request.GET
        signed_on = query.get("signed_on", today if is_open(self.line, today) else None)
        return {"modality": query.get("modality"), "signed_on": signed_on}

    def _page(self, form: DeclarationForm) -> HttpResponse:
        rows = [prefilled_values(self.request.GET)]
        if self.draft:
            rows = [shown_values(parcel) for parcel in facts_of(self.draft).declaration.parcels]
        user = signed_in(self.request)
        setup = {
            "rows": rows,
            "places": place_setup(form.book),
            "draftKey": f"tempero-draft:{user.pk}:{self.request.path}",
            "onRecord": _details(self.draft.insured) if self.draft else {},
        }
        context = {"desk": self, "form": form, "parcel_form": ParcelForm(form.book), "setup": setup}
        return render(self.request, "policies/declarations/declaration.html", context)

    def _quote(self, form: DeclarationForm) -> HttpResponse:
        """Prices the parcels that are complete, so that the receipt grows with the form."""
        entry = form.entry()
        problems = form.problems() + entry.missing_statement()
        nif, numbers = entry.insured.nif, list(form.priceable)
        tomador = self._tomador(nif)
        receipt = None
        try:
            receipt = quote(
                line=self.line,
                tomador=tomador,
                entry=entry._replace(attested_via=""),  # It is priced before the box is ticked.
                today=timezone.localdate(),
                collective=self.colectivo is not None,
            )
        except Refusal as refusal:
            known = {(None, "parcels"), *((each.row, each.field) for each in problems)}
            found = [
                each._replace(row=each.row and numbers[each.row - 1]) for each in refusal.problems
            ]
            problems += [each for each in found if (each.row, each.field) not in known]
        insured = Insured.objects.filter(tomador_id=tomador.pk, nif=nif).first()
        warnings = warnings_of_one(
            line=self.line, nif=nif, user=signed_in(self.request), apart_from=entry.draft_id,
            parcels=[form.priceable.get(number) for number in range(1, len(form.rows) + 1)],
            tomador_id=tomador.pk,
        )  # fmt: skip
        context = self._notes(entry, insured) | self._receipt(form, receipt)
        context["warnings"] = [warning.text for warning in warnings]
        priced = zip(numbers, receipt.parcels, strict=True) if receipt else ()
        return _answer(
            problems,
            html=render_to_string("policies/declarations/quote.html", context),
            parcels={number: self._priced(each, form.priceable[number]) for number, each in priced},
            warnings=[Problem(w.message, w.field, w.number)._asdict() for w in warnings],
            onRecord=_details(insured) if insured else {},
        )

    def _tomador(self, nif: str) -> Tomador:
        if owner := self.colectivo or self.draft:
            return owner.tomador
        return Tomador.objects.filter(nif=nif).first() or Tomador()

    def _notes(self, entry: Entry, insured: Insured | None) -> dict:
        user, nif = signed_in(self.request), entry.insured.nif
        if not nif:
            return {}
        others = Application.objects.visible_to(user).filter(
            line=self.line, nif=nif, state__in=LIVE
        )
        return {
            "nif": nif,
            "insured": insured,
            "others": others.exclude(pk=entry.draft_id or 0),
        }

    def _receipt(self, form: DeclarationForm, receipt: rules.Receipt | None) -> dict[str, Any]:
        if receipt is None:
            return {}
        surcharges = [step for step in receipt.steps if step.code == "surcharge"]
        return {
            "receipt": receipt,
            "currency": self.line.currency,
            "surcharges": wording.explain(surcharges, self.line.currency),
            "left_out": len(form.rows) - len(form.priceable),
        }

    def _priced(self, parcel: rules.PricedParcel, given: rules.Parcel) -> str:
        """A town that was given by its number is named."""
        town = given.municipality
        found = places.find_municipality(given.province, town) if is_number(town) else None
        named = f"{found.name} · " if found else ""
        return named + _("Rate %(rate)s · Capital %(capital)s · Premium %(premium)s") % {
            "rate": format_number(parcel.rate, 2),
            "capital": format_money(parcel.capital, self.line.currency),
            "premium": format_money(parcel.premium, self.line.currency),
        }

    def _save(self, form: DeclarationForm) -> HttpResponse:
        entry = form.entry()
        given = {
            "line": self.line,
            "entry": entry,
            "today": timezone.localdate(),
            "by": signed_in(self.request),
            "revision": form.cleaned_data["revision"],
        }
        if self.colectivo:
            saved = save_draft(tomador=self.colectivo.tomador, **given)
        else:
            saved = save_individual_draft(**given)
        text = _("The declaration of %(name)s is saved as %(reference)s, with %(payable)s to pay.")
        payable = format_units(saved.payable, self.line.currency)
        facts = {"name": saved.insured, "reference": saved.reference, "payable": payable}
        messages.success(self.request, text % facts)
        action = self.request.POST["action"]
        page = saved.get_absolute_url() + ("#payees" if action == "payees" else "")
        return _answer([], saved=self._next_url(entry) if action == "next" else page)

    def _next_url(self, entry: Entry) -> str:
        """The next member most likely signed that same day, and farms in the same place."""
        declaration = entry.declaration
        values = {name: getattr(declaration.parcels[-1], name) for name in _CARRIED_OVER}
        signed_on = DeclarationForm.base_fields["signed_on"].prepare_value(declaration.signed_on)
        values |= {"modality": declaration.modality, "signed_on": signed_on or ""}
        return f"{form_url(self.line, self.colectivo)}?{urlencode(values)}"


def form_url(line: Line, colectivo: Colectivo | None) -> str:
    if colectivo:
        return reverse("policies:new_declaration", args=[colectivo.pk])
    return reverse("policies:new_individual", args=[line.code])


def _details(insured: Insured) -> dict[str, str]:
    contact = {name: getattr(insured, name) for name in CONTACT_FIELDS}
    return contact | {"iban": format_iban(insured.pending_iban or insured.iban)}


def _answer(problems: list[Problem], **more: object) -> JsonResponse:
    return JsonResponse({"problems": [problem._asdict() for problem in problems], **more})


@allow(Role.CLERK, Role.STAFF)
def new_declaration(request: HttpRequest, pk: int) -> HttpResponse:
    colectivo = visible_colectivo(request, pk)
    return DeclarationEditor(request, colectivo.line, colectivo).respond()


@allow(Role.STAFF)
def new_individual(request: HttpRequest, code: str) -> HttpResponse:
    return DeclarationEditor(request, get_object_or_404(Line, code=code)).respond()


@allow(Role.CLERK, Role.STAFF)
def edit_declaration(request: HttpRequest, pk: int) -> HttpResponse:
    draft = visible_application(request, pk)
    return DeclarationEditor(request, draft.line, draft.colectivo, draft).respond()


urlpatterns = [
    path("colectivos/<int:pk>/declarar/", new_declaration, name="new_declaration"),
    path("declaraciones/nueva/<slug:code>/", new_individual, name="new_individual"),
    path("aplicaciones/<int:pk>/editar/", edit_declaration, name="edit_declaration"),
]
