import pytest

from claims.models import Settlement
from claims.services.settlement import runs
from claims.services.settlement.run_processes import other_processes
from claims.services.settlement.run_waiting import see_through
from tests.support.settled import books_agree


@pytest.fixture
def run(hailed, plan, monkeypatch):
    hailed(*[4000] * 6)
    monkeypatch.setattr(runs, "CHUNK_CLAIMS", 1)
    return plan()


@pytest.mark.postgres
def test_other_processes_take_the_chunks_that_this_one_leaves(transactional_db, run, tomador):
    with other_processes(run, 2):
        pass
    run.refresh_from_db()
    assert run.state == runs.State.DONE
    assert list(Settlement.objects.values_list("amount", flat=True)) == [108_000] * 6
    assert books_agree(tomador)


def test_inside_a_transaction_this_process_does_it_all(run):
    see_through(run, workers=False, processes=3)
    assert run.totals()["settled"] == 6
