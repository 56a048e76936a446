"""Form fields that read what a Spaniard types."""

from collections.abc import Callable, Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.errors import Refusal
from common.filetypes import detect_kind
from common.formats import decimal_mark, format_date, format_number, format_size
from common.identifiers import clean_iban, clean_nif, format_iban
from common.money import Currency
from common.parsing import other_mark, parse_day, parse_number, places_of, read_number, shorten


def number_fault(
    value: Decimal | int,
    places: int | None,
    min_value: Decimal | int | None,
    max_value: Decimal | int | None,
) -> str | None:
    """Why the number is out of bounds, if it is."""
    if places is not None and isinstance(value, Decimal) and places_of(value) > places:
        if places == 0:
            return _("Must be a whole number.")
        return _("Too many decimals: the most allowed is %(places)s.") % {"places": places}
    if min_value is not None and value < min_value:
        return _("Cannot be less than %(limit)s.") % {"limit": format_number(min_value)}
    if max_value is not None and value > max_value:
        return _("Cannot be more than %(limit)s.") % {"limit": format_number(max_value)}
    return None


def units_or_refusal(amount: Decimal | None, currency: Currency, field: str) -> int | None:
    """An amount that came through no form, as it is stored."""
    try:
        return None if amount is None else currency.to_units(amount)
    except ValueError:
        message = _("Use at most %(places)d decimals.") % {"places": currency.places}
        raise Refusal(message, field) from None


class _TypedField(forms.Field):
    """A text input whose content `parse` turns into a value, or refuses with a ValueError."""

    parse: Callable[[str], Any]
    input_attrs: dict[str, Any] = {}
    empty_value: Any = None

    def to_python(self, value: Any) -> Any:
        text = "" if value is None else str(self.prepare_value(value)).strip()
        if not text:
            return self.empty_value
        try:
            return self.parse(text)
        except ValueError as error:
            raise ValidationError(str(error), code="invalid") from None

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        if widget.is_hidden:
            return {}
        return {"autocomplete": "off", **self.input_attrs, **widget.attrs}


class NumberField(_TypedField):
    """Cleans to Decimal. `12,5` and `12.5` are the same; `1.250` is asked about.

    It is not if only one reading fits the field, or if it is the language's way to write
    thousands and the field takes no thousandths.
    """

    input_attrs = {"inputmode": "decimal"}

    def __init__(
        self,
        *,
        decimal_places: int | None = None,
        min_value: Decimal | int | None = None,
        max_value: Decimal | int | None = None,
        **kwargs: Any,
    ) -> None:
        self.decimal_places = decimal_places
        self.min_value = min_value
        self.max_value = max_value
        super().__init__(**kwargs)

    def parse(self, text: str) -> Decimal:
        mark = decimal_mark()
        value, other = parse_number(text, mark), read_number(text, other_mark(mark))
        if other is None or other == value or not (self._fits(value) and self._fits(other)):
            return value
        small, large = sorted((value, other), key=abs)
        if value == large and not self.takes_thousandths():
            return value
        message = _("“%(value)s” can be read in two ways. Write %(small)s or %(large)s.")
        readings = {"small": self.prepare_value(small), "large": self.prepare_value(large)}
        raise ValueError(message % {"value": shorten(text), **readings})

    def takes_thousandths(self) -> bool:
        return self.decimal_places is None or self.decimal_places >= 3

    def _fits(self, value: Decimal) -> bool:
        return not number_fault(value, self.decimal_places, self.min_value, self.max_value)

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, Decimal | int | float):
            return value
        # Neither grouping nor padding to three decimals: both look like the other convention.
        text = f"{Decimal(str(value)):f}"
        if len(text.partition(".")[2]) > 2:
            text = text.rstrip("0").rstrip(".")
        if read_number(text, ",") not in (None, Decimal(text)):
            text += "0"  # 1.255 could be thousands, and 1.2550 cannot.
        return text.replace(".", decimal_mark())

    def validate(self, value: Decimal | None) -> None:
        super().validate(value)
        if value is None:
            return
        if fault := number_fault(value, self.decimal_places, self.min_value, self.max_value):
            raise ValidationError(fault, code="out_of_bounds")


class KilosField(NumberField):
    """Kilograms, or kilograms a hectare. Nobody types grams: in Spanish `1.250` is thousands."""

    def takes_thousandths(self) -> bool:
        return False


class MoneyField(NumberField):
    """Cleans to a Decimal of whole pesetas or cents. Set `currency` later if the line decides."""

    def __init__(self, *, currency: Currency | str = Currency.EUR, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.currency = Currency(currency)

    def parse(self, text: str) -> Decimal:
        self.decimal_places = Currency(self.currency).places
        return super().parse(text.removesuffix(Currency(self.currency).symbol))

    def validate(self, value: Decimal | None) -> None:
        self.decimal_places = Currency(self.currency).places
        super().validate(value)


class DayField(_TypedField):
    """Day first or ISO. `030593` works too, so a numeric keypad is enough."""

    input_attrs = {"inputmode": "numeric", "placeholder": gettext_lazy("dd/mm/yyyy")}
    parse = staticmethod(parse_day)

    def prepare_value(self, value: Any) -> Any:
        return format_date(value) if isinstance(value, date | datetime) else value


class NifField(_TypedField):
    input_attrs = {"autocapitalize": "characters", "spellcheck": "false"}
    empty_value = ""
    parse = staticmethod(clean_nif)


class IbanField(NifField):
    parse = staticmethod(clean_iban)

    def prepare_value(self, value: Any) -> Any:
        return format_iban(value) if isinstance(value, str) and value.isalnum() else value


class UploadField(forms.FileField):
    """A file whose content is one of `kinds`: pdf, jpeg, png, webp, heic, csv, xlsx, xls, ods, n43.

    The cleaned file carries the `kind` that was found.
    """

    def __init__(self, kinds: Iterable[str], max_bytes: int = 10 * 2**20, **kwargs: Any) -> None:
        self.kinds = tuple("jpeg" if kind == "jpg" else kind for kind in kinds)
        self.max_bytes = max_bytes
        super().__init__(**kwargs)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        if "n43" in self.kinds:  # Banks give these files any extension.
            return {}
        endings = {"jpeg": ".jpg,.jpeg", "csv": ".csv,.tsv,.txt"}
        return {"accept": ",".join(endings.get(kind, f".{kind}") for kind in self.kinds)}

    def to_python(self, data: Any) -> Any:
        upload: Any = super().to_python(data)
        if upload is None:
            return None
        if upload.size > self.max_bytes:
            raise ValidationError(too_large(self.max_bytes), code="too_large")
        upload.kind = self._kind_of(upload)
        return upload

    def _kind_of(self, upload: Any) -> str:
        found = detect_kind(upload)
        for kind in self.kinds:
            if found == ("text" if kind in ("csv", "txt", "n43") else kind):
                return kind
        raise ValidationError(
            _("The file is damaged or, whatever its name, is not one of these: %(kinds)s.")
            % {"kinds": ", ".join(self.kinds).upper()},
            code="wrong_kind",
        )


def too_large(max_bytes: int) -> str:
    return _("The file is larger than the limit of %(limit)s.") % {"limit": format_size(max_bytes)}
