import pytest

from common.text import any_accents, fold
from policies.models import Tomador


@pytest.mark.parametrize(
    ("text", "folded"),
    [
        ("  La   RODA\t", "la roda"),
        ("MUÑOZ Ibáñez", "munoz ibanez"),
        ("Pas-Igüña", "pas-iguna"),
        ("Alcàsser\u00a0Ç", "alcasser c"),
        ("Jae\u0301n", "jaen"),
        ("\ufeffNº par\u200bcela", "no parcela"),
        ("", ""),
    ],
)
def test_fold_ignores_case_accents_and_spacing(text, folded):
    assert fold(text) == folded


def test_a_word_is_found_with_any_accents_and_is_never_a_pattern(tomador):
    Tomador.objects.update(address="Álora (Peñón)")

    def finds(word):
        return Tomador.objects.filter(address__iregex=any_accents(word)).exists()

    assert all(map(finds, ["alora", "ÁLORA", "(peno", "péñon)"]))
    assert not any(map(finds, ["a.ora", "[", "\\w", "***", "a|z"]))
