"""The sheet's columns. Their headers are a file format, so they are Spanish in every language."""

from typing import cast

from django.db.models import DecimalField
from django.utils import translation
from django.utils.translation import gettext as _

from common.sheets import Column, Kind
from policies.models import Application, Parcel
from tariffs import places, rules


def colectivo_columns(book: rules.Book) -> list[Column]:
    """All the sheet's columns, keyed by the names that the rules give in their faults."""
    return [*_application_columns(book), *_parcel_columns(book), *_contact_columns()]


def used_columns(book: rules.Book) -> list[Column]:
    """The columns that mean something in this line: for its template and its exports."""
    unused = {"modality": not book.terms.modalities, "protections": not book.terms.protections}
    return [column for column in colectivo_columns(book) if not unused.get(column.key)]


def tenure_names() -> dict[str, str]:
    """The Spanish word for each tenure, as the sheet writes it."""
    with translation.override("es"):
        return {tenure.value: str(tenure.label) for tenure in Application.Tenure}


def _application_columns(book: rules.Book) -> list[Column]:
    modalities = book.terms.modalities
    return [
        Column("nif", "NIF", Kind.NIF, True, ["DNI", "NIF/CIF", "DNI/NIF", "NIF asegurado"]),
        Column(
            "name", "Nombre", Kind.TEXT, True,
            ["Asegurado", "Nombre y apellidos", "Apellidos y nombre", "Razón social"],
            max_length=150, is_name=True,
            nicknames=["Apellidos, Nombre", "Nombre completo", "Titular"],
        ),
        Column(
            "signed_on", "Fecha firma", Kind.DATE, True, ["Firma", "F. firma"], may_be_blank=True
        ),
        Column(
            "modality", "Modalidad", Kind.CODE,
            book.tariff.by_modality or any(row.own_class for row in modalities), ["Opción"],
            max_length=100, suggestions=[row.code for row in modalities], nicknames=["Módulo"],
        ),
    ]  # fmt: skip


def _parcel_columns(book: rules.Book) -> list[Column]:
    terms = book.terms
    by_place = _("Its number or its name.")
    provinces = _provinces(book)
    comarcas = sorted({each.name for one in provinces for each in places.comarcas(one.number)})
    zone = Column(
        "zone", "Zona", Kind.CODE, book.tariff.by_zone,
        max_length=60, suggestions=[row.code for row in terms.zones],
    )  # fmt: skip
    return [
        Column(
            "province", "Provincia", Kind.CODE, True, ["Prov."],
            suggestions=[each.name for each in provinces], help=by_place,
        ),
        Column(
            "comarca", "Comarca", Kind.CODE, True, ["Comarca agraria"],
            suggestions=comarcas, help=by_place,
        ),
        Column(
            "municipality", "Término municipal", Kind.CODE, True, ["Municipio", "Término"],
            may_be_blank=True, max_length=100, help=by_place,
            nicknames=["Pueblo", "Localidad", "Población", "T.M.", "T. municipal"],
        ),
        *([zone] if terms.zones else []),
        Column("polygon", "Polígono", Kind.CODE, aliases=["Pol.", "Políg."], max_length=20),
        Column("parcel", "Parcela", Kind.CODE, aliases=["Parcela catastral"], max_length=20),
        Column(
            "no_cadastre", "Sin catastro", Kind.YES_NO,
            help=_("Yes if a certificate shows that the parcel has no cadastre."),
        ),
        Column(
            "crop", "Cultivo", Kind.TEXT, True, ["Especie"],
            max_length=100, suggestions=[row.name for row in terms.crops],
        ),
        Column(
            "irrigated", "Regadío", Kind.YES_NO, aliases=["Riego"],
            answers={"regadio": True, "riego": True, "secano": False},
        ),
        Column(
            "area_ha", "Superficie (ha)", Kind.NUMBER, True, ["Hectáreas", "Sup. (ha)"],
            min_value=0, shown_places=_places("area_ha"), is_whole=True,
        ),
        Column(
            "yield_kg_ha", "Rendimiento (kg/ha)", Kind.NUMBER, True, ["Rto. (kg/ha)", "Rdto."],
            min_value=0, large_figures=True, shown_places=_places("yield_kg_ha"), shared=True,
        ),
        Column(
            "price", "Precio", Kind.NUMBER, all(row.price is None for row in terms.crops),
            ["Precio unitario"], min_value=0, unit=f"{terms.currency.symbol}/kg",
            shown_places=_places("price"), shared=True,
            help=_("Per kilogram, in %(currency)s.") % {"currency": terms.currency.symbol},
        ),
        Column(
            "protections", "Protecciones", max_length=200,
            suggestions=[row.code for row in terms.protections],
            help=_("Separate several with commas."),
        ),
    ]  # fmt: skip


def _contact_columns() -> list[Column]:
    return [
        Column("tenure", "Tenencia", choices=list(tenure_names().values())),
        Column("address", "Domicilio", aliases=["Dirección"], max_length=250),
        Column("phone", "Teléfono", Kind.CODE, aliases=["Tel.", "Tfno.", "Móvil"], max_length=30),
        Column(
            "email", "Correo", Kind.EMAIL, aliases=["Correo electrónico", "E-mail"], max_length=254
        ),
        Column("iban", "IBAN", Kind.IBAN, nicknames=["CCC", "Cuenta bancaria", "IBAN/CCC"]),
    ]


def _places(name: str) -> int:
    return cast(DecimalField, Parcel._meta.get_field(name)).decimal_places


def _provinces(book: rules.Book) -> list[places.Province]:
    rated = {rate.province for rate in book.tariff.rates}
    return [each for each in places.provinces() if None in rated or each.number in rated]
