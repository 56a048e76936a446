"""OpenAPI links: where an id in one answer can be used next."""

from typing import Any


def leads_to(status: int, *operations: str, id_at: str = "/id") -> dict[str, Any]:
    """For an operation's `openapi_extra`. `id_at` is a JSON pointer into its answer."""
    parameters = {"id": f"$response.body#{id_at}"}
    links = {name: {"operationId": name, "parameters": parameters} for name in operations}
    return {"responses": {status: {"links": links}}}
