"""Every refusal in one shape: the commands' own."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django.utils.translation.trans_real import parse_accept_lang_header
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, HttpError, ValidationError
from pydantic import BaseModel, Field

from common.errors import Problem, Refusal, as_errors
from office.middleware import Handler
from policies.services.parties.idempotency import KeyReused
from tariffs.cases import input_problem

from .callers import is_api

_BY_STATUS = {
    400: _("The request could not be read. Its body must be JSON in UTF-8."),
    401: _("Send a live token, as “Authorization: Bearer …”."),
    404: _("There is no such record or address."),
    405: _("This address does not take that method."),
    500: _("Something failed on our side, and was logged. Retry with the same idempotency key."),
}
_BY_KIND: dict[str, Any] = {
    "value_error": "%(error)s",
    "string_type": _("“%(field)s” must be a text."),
    "string_too_short": _("“%(field)s” cannot be empty."),
    "string_too_long": _("“%(field)s” takes at most %(max_length)s characters."),
    "too_short": _("“%(field)s” cannot be empty."),
    "too_long": _("“%(field)s” takes at most %(max_length)s items."),
    "int_type": _("“%(field)s” must be a whole number, 0 or more."),
    "int_parsing": _("“%(field)s” must be a whole number, 0 or more."),
    "int_parsing_size": _("“%(field)s” has too many digits."),
    "greater_than_equal": _("“%(field)s” must be at least %(ge)s."),
    "less_than_equal": _("“%(field)s” must be at most %(le)s."),
    "enum": _("“%(field)s” must be one of: %(expected)s."),
    "model_attributes_type": _("“%(field)s” must be a JSON object."),
    "string_pattern_mismatch": _("“%(field)s” holds a character that is not allowed."),
    "string_unicode": _("“%(field)s” holds a character that is not allowed."),
}


class Error(BaseModel):
    row: int | None = Field(description="The item's place in its list, from 1: usually a parcel.")
    field: str | None
    message: str


class Errors(BaseModel):
    errors: list[Error]


def answers(status: int, schema: Any, *others: int) -> dict[Any, Any]:
    """An operation's responses: its own, and the refusals that any can give."""
    return {status: schema} | dict.fromkeys((400, 401, 404, 413, 422, 429, *others), Errors)


def refusal(status: int, problems: Iterable[Problem]) -> HttpResponse:
    response = JsonResponse(as_errors(problems), status=status)
    if status == 401:
        response["WWW-Authenticate"] = "Bearer"
    return response


def handle_in(api: NinjaAPI) -> None:
    def refused(request: HttpRequest, error: Any) -> HttpResponse:
        return refusal(409 if isinstance(error, KeyReused) else 422, error.problems)

    def invalid(request: HttpRequest, error: Any) -> HttpResponse:
        return refusal(422, map(_input_problem, error.errors))

    def failed(request: HttpRequest, error: Any) -> HttpResponse:
        return _plain(getattr(error, "status_code", 404))

    api.add_exception_handler(Refusal, refused)
    api.add_exception_handler(ValidationError, invalid)
    for kind in (HttpError, AuthenticationError, Http404):
        api.add_exception_handler(kind, failed)


def api_manners(get_response: Handler) -> Handler:
    """Middleware: the caller's language, and JSON for the errors that Django answers itself."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if not is_api(request):
            return get_response(request)
        language = _language(request)
        with translation.override(language):
            response = get_response(request)
            if response.status_code in _BY_STATUS and "json" not in response["Content-Type"]:
                response.content = _plain(response.status_code).content
                response["Content-Type"] = "application/json"
        response["Content-Language"] = language
        response["Cache-Control"] = "private, no-store"
        return response

    return middleware


def _language(request: HttpRequest) -> str:
    wanted = parse_accept_lang_header(request.headers.get("Accept-Language", ""))
    known = (code[:2] for code, _weight in wanted if code[:2] in dict(settings.LANGUAGES))
    return next(known, settings.LANGUAGE_CODE)


def _plain(status: int) -> HttpResponse:
    return refusal(status, [Problem(str(_BY_STATUS[status]))])


def _input_problem(error: Any) -> Problem:
    """Worded as `calculate` words it, but for the checks that only the API makes."""
    problem = input_problem(error)
    if template := _BY_KIND.get(error["type"]):
        return problem._replace(message=template % {**error.get("ctx", {}), "field": problem.field})
    return problem
