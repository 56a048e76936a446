"""Invented declarations, drawn from a seed, in the shape that the API takes."""

from datetime import date, timedelta
from decimal import Decimal

from tests.support import invented

SUNFLOWER, CEREALS = "girasol-1993", "cereales-invierno-1986"
VINEYARD, LANZAROTE = "vinedo-helada-1981", "integral-uva-lanzarote-1987"
_LA_RODA = {"province": 2, "comarca": 1, "municipality": "La Roda"}
# Each line's first signing day, and what its parcels choose among.
_LINES = {
    SUNFLOWER: (date(1993, 5, 1), _LA_RODA, {"crop": ["girasol"], "price": ["30", "32.5"]}),
    CEREALS: (date(1986, 4, 1), _LA_RODA, {"crop": ["trigo", "cebada"], "price": ["24", "27.25"]}),
    VINEYARD: (date(1981, 4, 1), _LA_RODA, {"crop": ["uva-blanca", "uva-tinta"]}),
    LANZAROTE: (
        date(1987, 1, 20),
        {"province": 35, "comarca": 3, "municipality": "Tías", "crop": "uva"},
        {"zone": ["La Geria", "Mazdache"], "price": ["60", "72"]},
    ),
}
LINES = tuple(_LINES)


def declaration(random, line, number, parcels=None):
    """A sound one of member `number`, whose polygon nobody else has."""
    first_day, place, choices = _LINES[line]
    insured = {"nif": invented.nif(number), "name": f"Socia Ñúñez Inventada {number}"}
    if random.random() < 0.7:
        insured |= {"email": f"socia{number}@example.org", "phone": f"6000{number:05}"}
    return {
        "insured": insured,
        "modality": "A" if line == SUNFLOWER else "",
        "signed_on": first_day + timedelta(random.randrange(4)),
        "tenure": random.choice(["owner", "tenant", "sharecropper"]),
        "attested": True,
        "parcels": [
            place
            | {name: random.choice(values) for name, values in choices.items()}
            | {"polygon": str(number + 1), "parcel": str(at + 1)}
            | {"area_ha": str(Decimal(random.randrange(50, 2000)) / 100)}
            | {"yield_kg_ha": str(random.randrange(500, 950))}
            for at in range(parcels or random.randint(1, 3))
        ],
    }


def with_parcel(member, **changes):
    """The same declaration, with its last parcel changed."""
    *others, last = member["parcels"]
    return member | {"parcels": [*others, last | changes]}
