"""Plotly's script, from the installed package. It is sent compressed, which WhiteNoise does only for
files that have a compressed copy beside them.
"""

import gzip
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import cache_control
from django.views.decorators.http import etag, require_safe
from django.views.decorators.vary import vary_on_headers

_PACKAGE = distribution("plotly")
PATH = Path(str(_PACKAGE.locate_file("plotly/package_data/plotly.min.js")))


@cache
def compressed() -> bytes:
    return gzip.compress(PATH.read_bytes(), compresslevel=6)


@require_safe
@cache_control(no_cache=True)
@vary_on_headers("Accept-Encoding")
@etag(lambda request: f'W/"{_PACKAGE.version}"')
def script(request: HttpRequest) -> HttpResponse:
    kind = "text/javascript; charset=utf-8"
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        return HttpResponse(compressed(), content_type=kind, headers={"Content-Encoding": "gzip"})
    return HttpResponse(PATH.read_bytes(), content_type=kind)
