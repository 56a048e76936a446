"""What every write shares: one transaction, and its idempotency key."""

from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

from django.db import transaction
from django.http import HttpResponse
from ninja import Header
from pydantic import BaseModel

from policies.services.parties.idempotency import Answer, once

from .callers import Call

Key = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=200,
        pattern=r"^[ -~]+$",
        description="A new value for each write, such as a UUID. Send it again to retry safely.",
    ),
]
Operation = Callable[..., BaseModel | None]


def write(status: int) -> Callable[[Operation], Callable[..., HttpResponse]]:
    """For an operation that takes `key: Key`, and its JSON, if any, as `body`."""

    def decorate(operation: Operation) -> Callable[..., HttpResponse]:
        @wraps(operation)
        def view(request: Call, **given: Any) -> HttpResponse:
            @transaction.atomic
            def work() -> str:
                result = operation(request, **given)
                return result.model_dump_json() if result else ""

            if key := given["key"]:
                # As it was read, so that a retry may space or order its JSON differently.
                body = given["body"].model_dump_json() if "body" in given else ""
                asked = f"{request.method} {request.path} {body}"
                answer = once(tomador=request.auth.tomador, key=key, request=asked, work=work)
            else:
                answer = Answer(work(), replayed=False)
            response = HttpResponse(answer.text, "application/json", status)
            if answer.replayed:
                response["Idempotent-Replayed"] = "true"
            return response

        return view

    return decorate
