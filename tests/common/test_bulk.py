import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.db import IntegrityError, connection, models, transaction
from django.test.utils import isolate_apps

from common import bulk
from common.bulk import insert_rows, reserve_ids, update_rows


@pytest.fixture
def Sack(transactional_db):
    with isolate_apps("office"):

        class Sack(models.Model):
            name = models.CharField(max_length=40, unique=True)
            note = models.TextField(blank=True)
            kilos = models.DecimalField(max_digits=9, decimal_places=2, null=True)
            filled_on = models.DateField(null=True)
            weighed_at = models.DateTimeField(null=True)
            facts = models.JSONField(default=dict)
            sealed = models.BooleanField(default=True)
            grade = models.IntegerField(db_default=7)
            tag = models.UUIDField(default=uuid.uuid4, unique=True)
            created_at = models.DateTimeField(auto_now_add=True)

            class Meta:
                app_label = "office"

            def __str__(self):
                return self.name

    with connection.schema_editor() as editor:
        editor.create_model(Sack)
    yield Sack
    with connection.schema_editor() as editor:
        editor.delete_model(Sack)


def test_values_come_back_as_given_and_can_be_filtered_on(Sack):
    given = {
        "name": "Ñu\t\\N\n'%s",
        "kilos": Decimal("12.50"),
        "filled_on": date(1993, 5, 3),
        "weighed_at": datetime(1993, 5, 3, 22, 30, tzinfo=UTC),
    }
    facts = {"rate": Decimal("1.10"), "on": date(1993, 5, 3), "text": 'a\\"\n'}
    assert insert_rows(Sack, [*given, "facts"], [(*given.values(), facts)]) == 1
    assert Sack.objects.get(**given).facts == {
        "rate": "1.10",
        "on": "1993-05-03",
        "text": 'a\\"\n',
    }


def test_unnamed_fields_get_their_defaults(Sack):
    insert_rows(Sack, ["name"], [("a",), ("b",)])
    a, b = Sack.objects.order_by("name")
    assert (a.note, a.kilos, a.facts, a.sealed, a.grade) == ("", None, {}, True, 7)
    assert a.tag != b.tag
    assert a.created_at == b.created_at


def test_shared_values_end_every_row_whatever_the_text(Sack):
    names, note = ["a\nb", "c\\n\r"], "one\ntwo\t\\1"
    insert_rows(Sack, ["name"], [(name,) for name in names], note=note, kilos=None, facts=[1])
    stored = Sack.objects.order_by("pk").values_list("name", "note", "kilos", "facts")
    assert list(stored) == [(name, note, None, [1]) for name in names]


def test_a_fault_in_a_later_batch_saves_nothing(Sack, monkeypatch):
    monkeypatch.setattr(bulk, "BATCH_ROWS", 2)
    with pytest.raises(IntegrityError):
        insert_rows(Sack, ["name"], [("a",), ("b",), ("a",)])
    assert not Sack.objects.exists()


def test_rows_may_query_while_they_are_read(Sack):
    insert_rows(Sack, ["name"], ((f"{n}-{Sack.objects.count()}",) for n in range(3)))
    assert Sack.objects.count() == 3


def test_reserved_ids_are_never_given_again(Sack):
    with transaction.atomic():
        first = reserve_ids(Sack, 3)
        between = Sack.objects.create(name="between").pk
        second = reserve_ids(Sack, 2)
        insert_rows(Sack, ["id", "name"], [(pk, str(pk)) for pk in (*first, *second)])
    assert [*first, between, *second, Sack.objects.create(name="last").pk] == list(range(1, 8))


def test_writers_at_once_get_different_ids(Sack):
    def reserve(_):
        try:
            with transaction.atomic():
                return list(reserve_ids(Sack, 500))
        finally:
            connection.close()

    in_memory = connection.vendor == "sqlite" and connection.is_in_memory_db()
    with ThreadPoolExecutor(1 if in_memory else 4) as pool:
        assert len({pk for ids in pool.map(reserve, range(8)) for pk in ids}) == 4000


@pytest.mark.parametrize("count", [3, 120])
def test_update_changes_only_the_rows_and_fields_named(Sack, count):
    insert_rows(Sack, ["name"], [(str(n),) for n in range(count + 1)])
    spared, *ids = Sack.objects.order_by("pk").values_list("pk", flat=True)
    rows = [(pk, Decimal(pk) / 4, [pk], None) for pk in ids]
    assert update_rows(Sack, ["kilos", "facts", "filled_on"], rows) == count
    changed = Sack.objects.exclude(pk=spared).order_by("pk")
    assert list(changed.values_list("pk", "kilos", "facts", "filled_on")) == rows
    assert Sack.objects.get(pk=spared).kilos is None
