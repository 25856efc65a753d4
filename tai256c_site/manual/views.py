"""The manual's contents, its pages and pictures, and the source files that it links to."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from tai256c_site.manual.links import source_files
from tai256c_site.manual.pages import DOCS, contents, pages


def index(request: HttpRequest) -> HttpResponse:
    return render(request, "manual/index.html", {"contents": contents()})


def page(request: HttpRequest, name: str) -> HttpResponse:
    if name not in pages():
        raise Http404("The manual has no such page.")
    return render(request, "manual/page.html", {"contents": contents(), "shown": pages()[name]})


def picture(request: HttpRequest, name: str) -> HttpResponse:
    if (file := DOCS / f"{name}.png") not in DOCS.glob("*.png"):
        raise Http404("The manual has no such picture.")
    return HttpResponse(file.read_bytes(), content_type="image/png")


def source(request: HttpRequest, path: str) -> HttpResponse:
    """Show a source file, if a page of the manual links to it."""
    citing = [page for page in pages().values() if path in page.sources]
    if not citing:
        raise Http404("The manual links to no such file.")
    files = {name: file.read_text("utf-8") for name, file in source_files(path).items()}
    context = {"contents": contents(), "path": path, "files": files, "citing": citing}
    return render(request, "manual/source.html", context)
