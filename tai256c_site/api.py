"""The JSON API: every app's router, and errors as {"detail": message}."""

from django.http import Http404, HttpRequest, HttpResponse
from ninja import NinjaAPI
from ninja.errors import ValidationError

from solver.errors import InputError
from tai256c_site.access.rules import Refusal
from tai256c_site.environment import VERSION
from tai256c_site.jobs.models import Job

APPS = ("jobs", "explorer", "problems", "reports", "lessons", "studies", "archives")

api = NinjaAPI(title="tai256c", version=VERSION, urls_namespace="api")
for app in APPS:
    api.add_router("", f"tai256c_site.{app}.api.router")


def _answer(request: HttpRequest, error: Exception) -> HttpResponse:
    status = 400 if isinstance(error, InputError) else getattr(error, "status", 404)
    blamed = {"field": error.field} if isinstance(error, InputError) and error.field else {}
    return api.create_response(request, {"detail": str(error) or "Not found."} | blamed, status=status)


for kind in (InputError, Refusal, Http404, Job.DoesNotExist):
    api.add_exception_handler(kind, _answer)  # type: ignore[arg-type]


@api.exception_handler(ValidationError)
def _malformed(request: HttpRequest, error: ValidationError) -> HttpResponse:
    causes = (f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors)
    return api.create_response(request, {"detail": "; ".join(causes)}, status=422)
