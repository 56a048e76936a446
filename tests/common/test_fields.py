from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.translation import override
from hypothesis import given, settings
from hypothesis import strategies as st

from common.fields import (
    DayField,
    IbanField,
    KilosField,
    MoneyField,
    NifField,
    NumberField,
    UploadField,
)
from common.formats import format_date, format_money, format_number, format_units


@pytest.mark.parametrize(
    ("typed", "spanish", "english"),
    [
        ("1.2550", "1.255", "1.255"),
        ("12,5", "12.5", "12.5"),
        ("12.5", "12.5", "12.5"),
        ("12'5", "12.5", "12.5"),
        ("0.500", "0.5", "0.5"),
        ("1.500,25", "1500.25", "1500.25"),
        ("1,500.25", "1500.25", "1500.25"),
        (" 1\u00a0500 ", "1500", "1500"),
        ("−3", "-3", "-3"),
    ],
)
def test_numbers_mean_what_the_typist_means(typed, spanish, english):
    for language, meant in (("es", spanish), ("en", english)):
        with override(language):
            assert NumberField().clean(typed) == Decimal(meant)


def test_a_number_with_two_readings_is_asked_about():
    for language, thousands, decimals in (("es", ".", ","), ("en", ",", ".")):
        with override(language):
            for field in NumberField(), NumberField(decimal_places=4):
                for typed in "1.250", "1,250":
                    with pytest.raises(ValidationError, match=rf"1\{decimals}25 or? 1250"):
                        field.clean(typed)
            for field in KilosField(), MoneyField(currency="EUR"):
                assert field.clean(f"1{thousands}250") == 1250
                with pytest.raises(ValidationError, match="1250"):
                    field.clean(f"1{decimals}250")
            assert NumberField(max_value=100).clean(f"1{decimals}250") == Decimal("1.25")


@pytest.mark.parametrize(
    "typed", ["NaN", "inf", "1e3", "1.2.3", "1,2,3", "-", "1 5", "²", "9" * 30]
)
def test_what_is_not_a_number_is_refused(typed):
    with pytest.raises(ValidationError):
        NumberField().clean(typed)


@settings(derandomize=True, deadline=None)
@given(st.decimals(-(10**9), 10**9, places=3), st.sampled_from(["es", "en"]))
def test_shown_numbers_read_back(value, language):
    field = NumberField()
    with override(language):
        assert field.clean(field.prepare_value(value)) == value
        assert field.clean(format_number(value, 4)) == value
        assert not field.has_changed(value, field.prepare_value(value))


@pytest.mark.parametrize(
    ("field", "good", "bad"),
    [
        (NumberField(min_value=0), "0", "-0,01"),
        (NumberField(max_value=100), "100", "100,01"),
        (NumberField(decimal_places=2), "1,2500", "1,255"),
        (MoneyField(currency="ESP"), "1.500 ptas", "1.500,5"),
        (MoneyField(currency="EUR"), "12,50 €", "12,505"),
    ],
)
def test_bounds(field, good, bad):
    assert isinstance(field.clean(good), Decimal)
    with pytest.raises(ValidationError):
        field.clean(bad)


@pytest.mark.parametrize(
    "typed",
    ["03/05/1993", "3-5-93", "3.5.93", "030593", "03051993", "1993-05-03", "3 de mayo de 1993"],
)
def test_days(typed):
    assert DayField().clean(typed) == date(1993, 5, 3)


@pytest.mark.parametrize("typed", ["31/02/1993", "05/13/1993", "3/5", "3/5/993", "3/5/0093", "hoy"])
def test_impossible_days_are_refused(typed):
    with pytest.raises(ValidationError, match=typed):
        DayField().clean(typed)


@pytest.mark.parametrize(
    ("typed", "clean"),
    [
        ("99.000.000-l", "99000000L"),
        ("1234567L", "01234567L"),
        ("x-1234567-l", "X1234567L"),
        ("X01234567L", "X1234567L"),
        ("ES B-58378431", "B58378431"),
    ],
)
def test_nifs(typed, clean):
    assert NifField().clean(typed) == clean


@pytest.mark.parametrize("typed", ["99000000A", "99000000", "B58378432", "X1234567A", "Pedro"])
def test_wrong_nifs_are_refused(typed):
    with pytest.raises(ValidationError, match=typed):
        NifField().clean(typed)


def test_ibans():
    assert IbanField().clean("iban es91 2100-0418 4502 0005 1332") == "ES9121000418450200051332"
    assert IbanField(required=False).clean(" ") == ""
    with pytest.raises(ValidationError):
        IbanField().clean("ES9121000418450200051333")


def test_uploads_are_judged_by_content_and_size():
    field = UploadField(["pdf", "png"], 20)
    assert field.clean(SimpleUploadedFile("slip.png", b"%PDF-1.4")).kind == "pdf"
    for content, code in ((b"<script>", "wrong_kind"), (b"%PDF-" * 5, "too_large")):
        with pytest.raises(ValidationError) as caught:
            field.clean(SimpleUploadedFile("slip.pdf", content))
        assert caught.value.code == code


def test_formats_follow_the_language():
    with override("es"):
        assert format_units(150025, "EUR") == "1.500,25 €"
        assert format_money(Decimal(3501932), "ESP") == "3.501.932 ptas"
        assert format_number(Decimal("-0.001"), 2) == "0,00"
        assert format_number(Decimal("1500.0")) == "1.500"
        assert format_date(date(1993, 5, 3)) == "03/05/1993"
    with override("en"):
        assert format_number(Decimal("1500.245"), 2) == "1,500.25"
