"""The API's addresses, and its reference."""

from typing import Any

from django.urls import URLPattern, URLResolver
from ninja import NinjaAPI, Swagger
from ninja.operation import Operation

from office.access import public

from . import applications, errors, lines, notices, remesas, settlements
from .callers import TokenAuth
from .parsing import ExactParser

DESCRIPTION = """\
Declarations, remesas and claims of one tomador. Create a token on the tomador's page, and send it
as `Authorization: Bearer …`.

Amounts are decimal strings in the line's currency, and dates are ISO. Explanations and refusals
are in Spanish, or in English with `Accept-Language: en`. A refusal saves nothing.

The examples are invented. Those of a declaration and a remesa work as they stand, on the 1993
sunflower line.
"""


class Api(NinjaAPI):
    _reference: Any = None

    def get_openapi_schema(self, **options: Any) -> Any:
        """Built once: it takes half a second, and anyone may ask for it."""
        if self._reference is None:
            self._reference = super().get_openapi_schema(**options)
        return self._reference

    def get_openapi_operation_id(self, operation: Operation) -> str:
        """Generated clients name their methods after it, so it leaves out our modules."""
        return operation.view_func.__name__


api = Api(
    title="Tempero API",
    version="1",
    description=DESCRIPTION,
    urls_namespace="api",
    auth=TokenAuth(),
    parser=ExactParser(),
    docs=Swagger({"validatorUrl": None}),
)
errors.handle_in(api)
for subject in (lines, applications, remesas, notices, settlements):
    api.add_router("", subject.router)


def patterns() -> tuple[list[URLPattern | URLResolver], str, str]:
    """A session opens nothing here: each operation asks for a token instead."""
    found, app_name, namespace = api.urls
    for pattern in found:
        assert pattern.callback is not None
        public(pattern.callback)
    return found, app_name, namespace
