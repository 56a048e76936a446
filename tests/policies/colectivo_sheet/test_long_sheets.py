"""A sheet is looked up in stretches and stored in chunks: one insured may fall in several."""

from importlib import import_module

import pytest

from common.chunks import chunks
from common.errors import Refusal
from policies.models import Application, Insured
from policies.services.declarations import Change, declare
from tests.support.invented import TODAY, entry, nif, parcel


@pytest.fixture
def enter(monkeypatch, sunflower, tomador):
    """Stretches of four entries, in chunks of two."""
    module = import_module("policies.services.declarations.declare")
    monkeypatch.setattr(module, "_LOOKED_UP_TOGETHER", 4)
    monkeypatch.setattr(module, "chunks", lambda items, size=2: chunks(items, size))
    return lambda *entries: declare(
        line=sunflower, tomador=tomador, entries=entries, today=TODAY, by=None
    )


def second_crop(number):
    return entry(number, parcel(irrigated=True), modality="B")


def test_an_insured_with_both_modalities_is_registered_once(enter):
    enter(entry(2))
    entries = [entry(0), entry(1), second_crop(0), entry(2), second_crop(1), second_crop(2)]
    outcome = enter(*entries)
    assert [change == Change.NEW for change in outcome.changes] == [True] * 3 + [False, True, True]
    assert Insured.objects.count() == 3
    stored = Application.objects.in_bulk(outcome.application_ids)
    found = [(stored[pk].insured.nif, stored[pk].modality) for pk in outcome.application_ids]
    assert found == [(each.insured.nif, each.declaration.modality) for each in entries]


@pytest.mark.parametrize("between", [1, 4], ids=["next chunk", "next stretch"])
def test_a_repeated_declaration_is_refused_and_nothing_is_saved(enter, between):
    with pytest.raises(Refusal, match=nif(0)):
        enter(*map(entry, range(between + 1)), entry(0))
    assert not Insured.objects.exists()
