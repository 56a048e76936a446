"""How the API reads values: exactly, and with no guessing."""

import json
from decimal import Decimal
from typing import Annotated, Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.http import HttpRequest
from ninja.parser import Parser
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

from common.identifiers import clean_iban, clean_nif

LARGEST_ID = 2**63 - 1
_ONE_LINE = r"^[^\x00-\x1f\x7f]*$"
_LINES = r"^[^\x00-\x08\x0b\x0c\x0e-\x1f\x7f]*$"


class ExactParser(Parser):
    def parse_body(self, request: HttpRequest) -> Any:
        """No figure passes through a float."""
        return json.loads(request.body, parse_float=Decimal, parse_constant=Decimal)


class Input(BaseModel):
    """An unknown field is refused, so that a misspelt one is not silently lost."""

    model_config = ConfigDict(extra="forbid")


def example(**body: Any) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": [body]})


def text(most: int, *, least: int = 0, lines: bool = False) -> StringConstraints:
    pattern = _LINES if lines else _ONE_LINE
    return StringConstraints(
        strict=True, strip_whitespace=True, min_length=least, max_length=most, pattern=pattern
    )


def _email(address: str) -> str:
    try:
        if address:
            validate_email(address)
    except ValidationError as error:
        raise ValueError(error.messages[0]) from None
    return address


Id = Annotated[int, Field(ge=1, le=LARGEST_ID)]
Count = Annotated[int, Field(strict=True, ge=1, le=LARGEST_ID)]
Code = Annotated[str, text(60, least=1)]
Nif = Annotated[str, text(30), AfterValidator(clean_nif)]
Iban = Annotated[str, text(50), AfterValidator(lambda given: given and clean_iban(given))]
Email = Annotated[str, text(254), AfterValidator(_email)]
