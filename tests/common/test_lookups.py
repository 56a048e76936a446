import pytest
from django.db import connection

from common.bulk import insert_rows
from policies.models import Insured, Tomador


@pytest.fixture
def ids(tomador):
    rows = ((tomador.pk, f"N{number}", "Inventado", "") for number in range(200))
    fields = ("tomador_id", "nif", "name", "search_text")
    assert insert_rows(Insured, fields, rows) == 200
    return sorted(Insured.objects.values_list("pk", flat=True))


def keys(rows):
    return sorted(rows.values_list("pk", flat=True))


def test_a_long_list_finds_just_its_keys(ids):
    # The last has as many values as its range is long, but one is repeated and one missing.
    for some in (ids[10:110], ids[::3], [*ids[:60], ids[59], ids[61]]):
        assert keys(Insured.objects.filter(pk__in=some)) == sorted(set(some))
        assert keys(Insured.objects.exclude(pk__in=some)) == sorted(set(ids) - set(some))


def test_a_long_list_through_a_relation(ids, tomador):
    others = list(range(tomador.pk + 1, tomador.pk + 100))
    assert not Insured.objects.filter(tomador__in=others).exists()
    assert keys(Insured.objects.filter(tomador__in={*others, tomador.pk})) == ids
    assert not Tomador.objects.exclude(insured__in=ids).exists()


@pytest.mark.parametrize("odd", ["NULL", 'N70","N71', "N70,N71", "\\", "", None])
def test_text_in_a_long_list_stays_text(ids, odd):
    nifs = [*(f"N{number}" for number in range(60)), odd]
    assert keys(Insured.objects.filter(nif__in=nifs)) == ids[:60]


@pytest.mark.postgres
def test_names_are_indexed_where_the_server_has_trigrams(db):
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM pg_extension WHERE extname = 'pg_trgm'")
        extensions = cursor.fetchone()
        cursor.execute("SELECT count(*) FROM pg_indexes WHERE indexname LIKE '%insured_trigrams'")
        assert cursor.fetchone() == extensions
