"""The body of a request to the API."""

import json
import tempfile
from decimal import Decimal, InvalidOperation
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler
from django.http import HttpRequest
from ninja.errors import HttpError

from solver.errors import InputError

MOST_BYTES = 2**20  # parsing holds up the whole web process
MOST_DEPTH = 20
JSON_BODY = {"requestBody": {"content": {"application/json": {"schema": {"type": "object"}}}}}


class NamelessUploadHandler(FileUploadHandler):
    """Keeps a large upload in a file without a name. Django's own would stay if the server is killed."""

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self.file = tempfile.TemporaryFile()  # noqa: SIM115

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self.file.write(raw_data)

    def file_complete(self, file_size: int) -> UploadedFile:
        self.file.seek(0)
        return UploadedFile(self.file, self.file_name, self.content_type, file_size, self.charset)


def json_fields(request: HttpRequest) -> dict[str, Any]:
    """The body's JSON object. Decimals stay exact, and the checks are those of the forms and the command."""
    if request.content_type == "multipart/form-data":
        return {}
    if len(request.body) > MOST_BYTES:
        raise HttpError(413, "the body must be at most 1 MB; send a problem to /api/problems")
    return parsed(request.body)


def form_fields(request: HttpRequest) -> dict[str, Any]:
    """The texts of a multipart form. Pins and bans may be repeated, as on the command line."""
    repeated = request.POST.keys() & {"place", "forbid"}
    return request.POST.dict() | {name: "\n".join(request.POST.getlist(name)) for name in repeated}


def parsed(body: bytes) -> dict[str, Any]:
    if not body.strip():
        return {}
    try:
        fields = json.loads(body, parse_float=Decimal)
    except InvalidOperation:
        raise InputError("the body has a number whose exponent is far too large") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"the body is not JSON: {error}") from None
    if not isinstance(fields, dict):
        raise InputError("the body must be a JSON object")
    _require_shallow(fields)
    return fields


def _require_shallow(fields: dict[str, Any]) -> None:
    """Refuse nesting that no field has, and that would overflow the stack of whatever copies or prints it."""
    level: list[Any] = [fields]
    for _ in range(MOST_DEPTH):
        inner = (part for outer in level for part in (outer.values() if isinstance(outer, dict) else outer))
        level = [part for part in inner if isinstance(part, dict | list)]
    if level:
        raise InputError(f"the body's lists and objects are nested more than {MOST_DEPTH} deep")
