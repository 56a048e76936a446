"""A few screens built with the kit of docs/development/screens.md, beside the real ones."""

import django_tables2 as tables
from django import forms
from django.http import HttpResponse
from django.template import RequestContext, Template
from django.urls import path

from common.errors import Problem, Refusal
from config.urls import urlpatterns as real_patterns
from office.access import EVERYONE, allow
from office.forms.base import Form, row
from office.lists import (
    BulkAction,
    DayColumn,
    ListPage,
    MoneyColumn,
    NumberColumn,
    StateColumn,
    Table,
    selected_ids,
)
from office.models import Job, Role
from office.pages import form_page, run_action


class FigureTable(Table):
    title = tables.Column()
    done = NumberColumn()
    total = MoneyColumn(currency="kind")
    finished_at = DayColumn()
    state = StateColumn()


class FigureList(ListPage):
    roles = (Role.STAFF,)
    title = "Cifras"
    table_class = FigureTable
    search_fields = ("title",)
    filterset_fields = ("state",)
    per_page = per_embedded_page = 3

    def get_queryset(self):
        return Job.objects.all()

    def get_bulk_actions(self):
        return [BulkAction("Parar", "/kit/stop/", "¿Seguro?")]


class CropForm(Form):
    layout = (row("name", "crop"),)

    name = forms.CharField(label="Nombre")
    crop = forms.ChoiceField(
        label="Cultivo",
        choices=[("", ""), ("wheat", "Trigo"), ("rape", "Colza")],
        widget=forms.Select({"data-tom-select": ""}),
    )


@allow(*EVERYONE)
def crop(request):
    def save(data):
        if data["crop"] == "rape":
            raise Refusal.of([Problem("No asegurable.", "crop"), Problem("Falta.", "Zona", 7)])

    return form_page(request, CropForm, save, title="Cultivo", done="Guardado.", back="office:home")


@allow(Role.STAFF)
def stop(request):
    return run_action(
        request,
        lambda: Job.objects.filter(pk__in=selected_ids(request)).update(state="stopped"),
        done="Paradas.",
        back="figures",
    )


RECORD = """{% extends "base.html" %}
{% block pretitle %}<a href="/">Inicio</a>{% endblock %}
{% block title %}{{ user }}{% endblock %}
{% block badge %}{% badge "En vigor" "success" %}{% endblock %}
{% block actions %}{% post_button "/kit/stop/" "Parar" icon="ban" selected=1500 %}{% endblock %}
{% block content %}
{% stats %}
  {% stat "Capital" 3501932|money:"ESP" hint="24 socios" url="/" %}
  {% stat "Prima" 150025|money:"EUR" tone="danger" %}
  {% stat "Kilos" 1500|number tone="warning" %}
{% endstats %}
<div class="row gx-3"><div class="col-xl-8">
{% card "Datos" url="/" %}{% facts %}
  {% fact "Nombre" user.first_name %}{% fact "Cero" 0 %}{% fact "Pagado" None|day %}
{% endfacts %}{% endcard %}
{% card "Cifras" flush=True %}{% embed_list "figures" %}{% endcard %}
</div><div class="col-xl-4">
{% card "Gráfico" %}{% chart config "by-month" "Por mes" %}{% endcard %}{% history user %}
</div></div>
{% endblock %}
{% block scripts %}{% include "components/chart_scripts.html" %}{% endblock %}"""


@allow(*EVERYONE)
def record(request):
    data = {"labels": ["abril", "mayo"], "datasets": [{"label": "Primas", "data": [15000, 23000]}]}
    context = RequestContext(request, {"config": {"type": "bar", "data": data}})
    return HttpResponse(Template(RECORD).render(context))


urlpatterns = [
    path("kit/figures/", FigureList.as_view(), name="figures"),
    path("kit/stop/", stop),
    path("kit/crop/", crop),
    path("kit/record/", record),
    path("kit/undeclared/", lambda request: HttpResponse("open")),
    path("kit/broken/", allow(*EVERYONE)(lambda request: 1 / 0)),
    *real_patterns,
]
