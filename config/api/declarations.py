"""A declaration as a program sends it."""

from typing import Annotated

from pydantic import Field, StrictBool

from policies.models import Application
from policies.services.declarations import Entry
from policies.services.declarations.entries import MOST_PARCELS_DECLARED
from policies.services.declarations.statement import Via
from policies.services.parties.insured import Details
from tariffs import rules
from tariffs.case_input import Day, Number

from .parsing import Code, Count, Email, Iban, Input, Nif, example, text

Place = Annotated[int, Field(strict=True, ge=1, le=99)]
_INVENTED: dict = {
    "insured": {"nif": "99000000L", "name": "Socio Inventado"},
    "modality": "A",
    "signed_on": "1993-05-03",
    "attested": True,
    "parcels": [
        {
            "province": 2, "comarca": 1, "municipality": "La Roda", "polygon": "1", "parcel": "2",
            "crop": "girasol", "area_ha": "10", "yield_kg_ha": "1000", "price": "30",
        }
    ],
}  # fmt: skip


class InsuredInput(Input):
    """An empty detail keeps the stored one. A changed IBAN waits for staff's confirmation."""

    nif: Nif
    name: Annotated[str, text(150, least=1)]
    address: Annotated[str, text(250)] = ""
    phone: Annotated[str, text(30)] = ""
    email: Email = ""
    iban: Iban = ""


class ParcelInput(Input):
    province: Place = Field(description="Its INE number.")
    comarca: Place = Field(description="Its number within the province, as in the line's rates.")
    municipality: Annotated[str, text(100, least=1)]
    zone: Annotated[str, text(60)] = ""
    polygon: Annotated[str, text(20)] = ""
    parcel: Annotated[str, text(20)] = ""
    no_cadastre: StrictBool = False
    crop: Annotated[str, text(40, least=1)]
    irrigated: StrictBool = False
    area_ha: Number
    yield_kg_ha: Number
    price: Number | None = Field(None, description="Per kilo. Leave it out if the line fixes it.")
    protections: tuple[Code, ...] = Field((), max_length=20)


class Declaration(Input):
    insured: InsuredInput
    modality: Annotated[str, text(20)] = ""
    signed_on: Day | None = Field(None, description="An unsigned draft cannot be sent.")
    attested: StrictBool = Field(
        False,
        description="The insured states that the crop is undamaged, that no loss is imminent, and "
        "that no parcel is of a kind that cannot be insured. Required once signed.",
    )
    tenure: Application.Tenure | None = None
    parcels: list[ParcelInput] = Field(min_length=1, max_length=MOST_PARCELS_DECLARED)

    def entry(self, draft: Application | None = None) -> Entry:
        parcels = tuple(rules.Parcel(**dict(parcel)) for parcel in self.parcels)
        return Entry(
            Details(**dict(self.insured)),
            rules.Declaration(parcels, self.modality, self.signed_on),
            tenure=self.tenure.value if self.tenure else "",
            draft_id=draft.pk if draft else None,
            attested=self.attested,
            attested_via=Via.API,
        )


class NewDeclaration(Declaration):
    model_config = example(line="girasol-1993", **_INVENTED)

    line: Code


class Replacement(Declaration):
    model_config = example(revision=1, **_INVENTED)

    revision: Count = Field(description="The one last read. It is refused if the draft has moved.")
