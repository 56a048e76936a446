"""The sheet's columns. Their headers are a file format, so they are Spanish in every language."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from claims.methods import claim_method
from common.sheets import Column, Kind
from tariffs import rules

# The columns that describe a loss. The others, after the parcel's number, describe the parcel.
LOSS_KEYS = ("notice", "risk", "occurred_on", "notified_on", "impeded_until", "part", "lost_kg")
PLACE_KEYS = ("nif", "policy", "modality", "number")


def appraisal_columns(terms: rules.Terms) -> list[Column]:
    """Keys are the names that the rules give in their faults."""
    return claim_method(terms).sheet_columns(terms)


def kilos_column(
    key: str, header: str, required: bool = False, aliases: Sequence[str] = ()
) -> Column:
    return Column(
        key, header, Kind.NUMBER, required, aliases, min_value=0, large_figures=True, shown_places=4
    )


def money_column(key: str, header: str, terms: rules.Terms) -> Column:
    symbol = terms.currency.symbol
    hint = _("An amount, in %(currency)s.") % {"currency": symbol}
    return Column(
        key, header, Kind.NUMBER, min_value=0, large_figures=True, help=hint, unit=symbol,
        shown_places=terms.currency.places,
    )  # fmt: skip


def place_columns(terms: rules.Terms) -> list[Column]:
    modalities = [row.code for row in terms.modalities]
    return [
        Column(
            "nif", "NIF", Kind.NIF, aliases=["DNI", "NIF/CIF", "DNI/NIF", "NIF asegurado"],
            help=_("Needed unless the row gives the policy."),
        ),
        Column(
            "modality", "Modalidad", Kind.CODE, max_length=100, suggestions=modalities,
            help=_("Needed where the insured has more than one application in the line."),
        ),
        Column(
            "policy", "Póliza", Kind.CODE, aliases=["Nº póliza"], max_length=40,
            help=_("The application's reference, in place of the NIF and the modality."),
        ),
        Column(
            "number", "Nº parcela", Kind.INTEGER, True, ["Nº orden"], min_value=1, shared=True,
            help=_("The parcel's number within its application, not its cadastral one."),
        ),
    ]  # fmt: skip


def notice_columns(terms: rules.Terms) -> list[Column]:
    risks = [row.name for row in terms.risks]
    return [
        Column("risk", "Riesgo", Kind.TEXT, True, ["Causa"], max_length=40, suggestions=risks),
        Column("occurred_on", "Fecha siniestro", Kind.DATE, True),
        Column("notified_on", "Fecha aviso", Kind.DATE, True),
        Column("impeded_until", "Fuerza mayor hasta", Kind.DATE),
        Column(
            "notice", "Nº siniestro", Kind.CODE, max_length=40,
            help=_("The reference of the notice that the row mends, or “nuevo” for another loss."),
        ),
    ]  # fmt: skip


def acta_columns(terms: rules.Terms) -> list[Column]:
    return [
        Column("harvested_on", "Fecha recolección", Kind.DATE, aliases=["Fecha cosecha"]),
        Column(
            "agreed", "Conforme", Kind.YES_NO, aliases=["Conformidad"],
            help=_("Yes if the insured signed the acta in agreement."),
        ),
        Column("appraised_on", "Fecha tasación", Kind.DATE),
        Column(
            "due_rate", "Tasa debida", Kind.NUMBER, min_value=0, unit="%", shown_places=2,
            shared=True,
        ),
        Column(
            "husbandry_pct", "Reducción por cultivo deficiente", Kind.NUMBER, min_value=0,
            unit="%", shown_places=2, shared=True,
            help=_("From 0 to 100, without the per cent sign."),
        ),
        money_column("samples_value", "Valor muestras testigo", terms),
    ]  # fmt: skip
