import json

import pytest
from django.core.management import call_command

from claims.models import Loss, Settlement
from claims.services.settlement import run_waiting, runs
from tests.support import invented
from tests.support.settled import amounts, books_agree

LINE = "girasol-1993"


@pytest.fixture
def command(capsys):
    """Gives the JSON result, and keeps standard error in `command.said`."""

    def run(*arguments):
        call_command(*arguments, "--json")
        out, run.said = capsys.readouterr()
        return json.loads(out)

    return run


def settled(result):
    return result["applications"], result["indemnity"]


def test_settle_counts_claims_settled_at_zero_and_pays_once(hailed, command):
    hailed(4000, 1000)
    assert settled(command("settle", LINE, "--on", "1993-10-31")) == (0, "0")
    assert settled(command("settle", LINE, "--dry-run")) == (2, "108000")
    assert settled(command("settle", LINE, "--on", "1993-11-01")) == (2, "108000")
    assert settled(command("settle", LINE)) == (0, "0")


def test_settle_names_what_it_set_aside(hailed, capsys):
    [claim] = hailed(4000)
    Loss.objects.update(lost_kg=20_000)
    call_command("settle", LINE)
    assert f"{claim} {invented.nif(0)}: N.º 1: Los 20.000 kg" in capsys.readouterr().out


@pytest.mark.parametrize(
    "arguments",
    [
        ("settle", "no-such-line"),
        ("settle", LINE, "--on", "31/02/1993"),
        ("settle", LINE, "--on", "2099-01-01"),
        ("report", "no-such-line"),
    ],
)
def test_bad_arguments_are_refused(sunflower, capsys, arguments):
    with pytest.raises(SystemExit, match="1"):
        call_command(*arguments, "--json")
    assert json.loads(capsys.readouterr().out)["errors"][0]["message"]


def test_report_lists_drafts_and_what_was_settled(
    sunflower, command, hailed, enrol, settle, capsys
):
    assert command("report", LINE)["applications"] == []
    hailed(4000)
    enrol(invented.entry(1, name='Muñoz "el Chato"'))
    settle()
    keys = ("nif", "name", "state", "capital", "premium", "payable", "indemnity")
    assert [[row[key] for key in keys] for row in command("report", LINE)["applications"]] == [
        [invented.nif(0), "Socio Inventado 0", "in_force", "300000", "4770", "4770", "108000"],
        [invented.nif(1), 'Muñoz "el Chato"', "draft", "300000", "4770", "4770", "0"],
    ]
    call_command("report", LINE)
    assert "600.000 ptas" in capsys.readouterr().out.splitlines()[-1]


def test_settle_goes_through_a_real_worker(worker, hailed, command, tomador, monkeypatch):
    monkeypatch.setattr(runs, "CHUNK_CLAIMS", 2)
    monkeypatch.setattr(runs, "work", lambda run_id: pytest.fail("The command did a chunk."))
    claims = hailed(*[4000] * 5)
    assert settled(command("settle", LINE)) == (5, "540000")
    assert amounts(claims) == [[108_000]] * 5
    assert books_agree(tomador)


def test_settle_does_the_work_itself_if_no_worker_does(redis_server, hailed, command, monkeypatch):
    monkeypatch.setattr(run_waiting, "WORKERS_PATIENCE", 0.3)
    hailed(4000)
    assert settled(command("settle", LINE)) == (1, "108000")
    assert "Se liquida en este mismo proceso" in command.said

    redis_server.kill()
    hailed(4000, first=1)
    assert settled(command("settle", LINE)) == (1, "108000")
    assert "Redis no responde" in command.said
    assert Settlement.objects.count() == 2
