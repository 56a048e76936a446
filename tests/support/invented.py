"""Invented people and declarations."""

from datetime import date
from decimal import Decimal

from stdnum.es import cif, dni

from office.models import User
from policies.models import Clerk, Tomador
from policies.services.declarations import Entry
from policies.services.parties.insured import Details
from tariffs import rules

TODAY = date(2026, 6, 1)
SIGNED_ON = date(1993, 5, 3)


def nif(number):
    digits = str(99_000_000 + number)
    return digits + dni.calc_check_digit(digits)


def company_nif(number):
    start = f"F{9_900_000 + number}"
    return start + cif.calc_check_digits(start)[0]


def parcel(**changes):
    """10 ha of sunflower at La Roda: 10,000 kg and 300,000 ptas of capital."""
    figures = {"area_ha": Decimal(10), "yield_kg_ha": Decimal(1000), "price": Decimal(30)}
    place = {"province": 2, "comarca": 1, "municipality": "La Roda", "polygon": "1", "parcel": "2"}
    return rules.Parcel(**place | figures | {"crop": "girasol"} | changes)


def entry(number=0, *parcels, modality="A", signed_on=SIGNED_ON, **details):
    """Member `number`'s declaration, of one default parcel unless others are given."""
    insured = Details(**{"nif": nif(number), "name": f"Socio Inventado {number}"} | details)
    return Entry(insured, rules.Declaration(parcels or (parcel(),), modality, signed_on))


def neighbour(number, **details):
    """As `entry`, on a cadastral parcel of the member's own, so that it raises no warning."""
    return entry(number, parcel(parcel=str(100 + number)), **details)


def user(role, username=None):
    name = username or role
    return User.objects.create(username=name, role=role, email=f"{name}@example.org")


def tomador(number=0):
    code, name = company_nif(number), f"Cooperativa Inventada {number}"
    return Tomador.objects.create(nif=code, name=name, search_text=Tomador.searchable(code, name))


def clerk(tomador):
    return Clerk.objects.create(user=user("clerk", f"clerk{tomador.pk}"), tomador=tomador).user
