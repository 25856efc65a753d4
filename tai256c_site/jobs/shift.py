"""What the threads of one worker process share."""

import os
import secrets
import socket
import threading

from tai256c_site.jobs.live import Publisher


class Shift:
    """`in_hand` are the turns whose leases the heartbeat renews. `ending` asks all work to wind up."""

    def __init__(self) -> None:
        self.name = f"{socket.gethostname()}:{os.getpid()}:{secrets.token_hex(2)}"
        self.in_hand: set[int] = set()
        self.ending = threading.Event()
        self.publisher = Publisher()
