import pytest
from django.db import connection

from common.statistics import joining_by_key


def plan_of_a_join():
    with connection.cursor() as cursor:
        cursor.execute("EXPLAIN SELECT 1 FROM pg_class JOIN pg_attribute ON attrelid = oid")
        return cursor.fetchone()[0]


@pytest.mark.postgres
def test_joins_go_by_key_only_inside_the_block(db):
    with joining_by_key():
        assert "Nested Loop" in plan_of_a_join()
    assert "Nested Loop" not in plan_of_a_join()
