from datetime import date
from decimal import Decimal

from policies.services.declarations.review import NAMED_IN_A_QUERY
from policies.services.declarations.warnings import find_warnings, warnings_for
from tariffs.services.loading import load_line
from tests.support.invented import entry, parcel


def test_a_long_sheet_is_warned_of_in_a_few_queries(sunflower, send, django_assert_max_num_queries):
    cereals = entry(7, parcel(crop="trigo"), modality="", signed_on=date(1986, 4, 1))
    send(cereals, line=load_line("cereales-invierno-1986"))
    send(entry(9000, parcel(parcel="5")), entry(8, parcel(parcel="8")))
    last = NAMED_IN_A_QUERY + 5
    entries = [
        entry(number, parcel(parcel=str(number % last)))._replace(rows=[number + 2])
        for number in range(last + 1)
    ]
    with django_assert_max_num_queries(8):
        found = list(find_warnings(line=sunflower, entries=entries, user=None))
    assert [(each.code, each.row) for each in found] == [
        ("unpaid_premium", 9), ("shared_parcel", 7), ("shared_parcel", last + 2),
    ]  # fmt: skip


def test_a_parcel_still_being_typed_keeps_its_number(sunflower, staff):
    parcels = [None, parcel(yield_kg_ha=Decimal(2)), None, parcel(yield_kg_ha=Decimal(2))]
    texts = warnings_for(line=sunflower, nif="", parcels=parcels, user=staff)
    assert texts[0].startswith("Parcela 4: Repite la parcela 2,")
    assert [text[:9] for text in texts[1:]] == ["Parcela 2", "Parcela 4"]
