from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.db import connection
from django.utils import timezone

from policies.models import Application, IdempotencyKey, Remesa
from policies.services.parties.idempotency import forget_old_keys
from tests.support import invented
from tests.support.api import LINE, declaration, faults

pytestmark = pytest.mark.usefixtures("sunflower")


def test_the_same_key_and_body_replay_the_answer(program):
    first = program.post("applications", declaration(), key="a")
    again = program.post("applications", dict(reversed(declaration().items())), key="a")
    assert (again.status_code, again.content) == (201, first.content)
    assert again["Idempotent-Replayed"] == "true" and "Idempotent-Replayed" not in first
    assert Application.objects.count() == 1


def test_the_same_key_is_refused_for_another_request(program):
    draft = program.post("applications", declaration(), key="a").json()
    for reused in (
        program.post("applications", declaration(1), key="a"),
        program.call("delete", f"applications/{draft['id']}", key="a"),
    ):
        assert faults(reused, 409) == [(None, "Idempotency-Key")]
    assert Application.objects.count() == 1


def test_a_discard_is_replayed_though_its_draft_is_gone(program, enrol):
    path = f"applications/{enrol(invented.entry()).application_ids[0]}"
    assert [program.call("delete", path, key="a").status_code for _ in range(2)] == [204, 204]


def test_a_refusal_leaves_the_key_unused(program):
    assert faults(program.post("applications", declaration(modality="Z"), key="a"))
    assert program.post("applications", declaration(), key="a").status_code == 201


def test_each_tomador_has_its_own_keys(program, other_program):
    program.post("applications", declaration(), key="a")
    assert other_program.post("applications", declaration(1), key="a").status_code == 201


def test_two_at_once_do_it_once(transactional_db, program, enrol):
    enrol(invented.entry())
    start = Barrier(4)

    def send(_):
        start.wait()
        try:
            return program.post("remesas", {"line": LINE}, key="a")
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(send, range(4)))
    assert {(each.status_code, each.content) for each in answers} == {(201, answers[0].content)}
    assert sum("Idempotent-Replayed" in each for each in answers) == 3
    assert Remesa.objects.count() == 1


def test_keys_are_kept_for_a_week(program):
    program.post("applications", declaration(), key="a")
    forget_old_keys(now=timezone.now() + timedelta(days=6))
    assert IdempotencyKey.objects.exists()
    forget_old_keys(now=timezone.now() + timedelta(days=8))
    assert not IdempotencyKey.objects.exists()
