import os

from channels.routing import ProtocolTypeRouter, URLRouter
from django.core.asgi import get_asgi_application
from django.urls import path, re_path

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tai256c_site.settings")
pages = get_asgi_application()  # sets Django up, which the imports below need

from channels.security.websocket import WebsocketDenier  # noqa: E402

from tai256c_site.access.asgi import BodyLimit, guard_sockets  # noqa: E402
from tai256c_site.access.owner import OwnerOnly  # noqa: E402
from tai256c_site.jobs.consumers import JobConsumer  # noqa: E402

sockets = URLRouter(
    [path("ws/jobs/<int:job_id>/", JobConsumer.as_asgi()), re_path("", WebsocketDenier.as_asgi())]
)
application = OwnerOnly(ProtocolTypeRouter({"http": BodyLimit(pages), "websocket": guard_sockets(sockets)}))
