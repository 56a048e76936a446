import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import IntegrityError, connection, transaction

from common.backlog import writing_behind
from common.bulk import insert_rows, update_rows
from common.foreign_keys import checking_keys
from policies.models import Insured, Tomador


def add(tomador_id, *nifs):
    fields = ("tomador_id", "nif", "name", "search_text")
    return insert_rows(Insured, fields, [(tomador_id, nif, "Inventado", "") for nif in nifs])


def test_a_query_sees_every_row_written_before_it_in_order(tomador):
    nifs = [f"N{number}" for number in range(40)]
    with writing_behind():
        for nif in nifs:
            assert add(tomador.pk, nif) == 1
        assert list(Insured.objects.order_by("pk").values_list("nif", flat=True)) == nifs
        add(tomador.pk, "LAST")
    assert Insured.objects.count() == 41


def test_an_update_keeps_its_place_among_the_inserts(tomador):
    with writing_behind():
        add(tomador.pk, *(f"N{number}" for number in range(60)))
        ids = list(Insured.objects.values_list("pk", flat=True))
        update_rows(Insured, ["nif"], [(pk, f"M{pk}") for pk in ids])
        add(tomador.pk, "N0")
    assert set(Insured.objects.values_list("nif", flat=True)) == {"N0", *(f"M{pk}" for pk in ids)}


@pytest.mark.parametrize("more", [0, 40])
def test_a_faulty_row_raises_its_own_error_and_nothing_is_saved(tomador, more):
    usual = sys.getswitchinterval()
    with pytest.raises(IntegrityError), writing_behind():
        add(tomador.pk, "A")
        add(tomador.pk, "A")
        for number in range(more):
            add(tomador.pk, f"N{number}")
    assert not Insured.objects.exists()
    assert sys.getswitchinterval() == usual


def test_a_failure_of_the_caller_undoes_the_rows_still_waiting(tomador):
    with pytest.raises(LookupError), writing_behind():
        for number in range(10):
            add(tomador.pk, f"N{number}")
        raise LookupError
    assert not Insured.objects.exists()


@pytest.mark.postgres
def test_keys_are_checked_at_once_and_then_deferred_again(tomador):
    nobody = tomador.pk + 1
    refused = pytest.raises(IntegrityError, match="tomador_id")
    with refused, transaction.atomic(), checking_keys(Insured):
        add(nobody, "A")
    with transaction.atomic():
        with checking_keys(Insured, not_those_to=Tomador):
            add(nobody, "A")
        Insured.objects.all().delete()
        with checking_keys(Insured):
            pass
        add(nobody, "B")
        assert Insured.objects.count() == 1
        transaction.set_rollback(True)


@pytest.mark.postgres
def test_two_threads_that_overlap_leave_the_interpreter_as_it_was(db):
    usual, second = sys.getswitchinterval(), writing_behind()
    with ThreadPoolExecutor(1) as other:
        with writing_behind():
            other.submit(second.__enter__).result()
        other.submit(second.__exit__, None, None, None).result()
        other.submit(lambda: connection.close()).result()
    assert sys.getswitchinterval() == usual
