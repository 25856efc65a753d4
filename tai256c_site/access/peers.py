"""Ask Linux which user is at the other end of a TCP connection on this machine. See sock_diag(7)."""

import socket
import struct
from collections.abc import Sequence
from typing import Any

NETLINK_SOCK_DIAG, SOCK_DIAG_BY_FAMILY, NLM_F_REQUEST = 4, 20, 1
TCP_LISTEN, ANY = 10, 0xFFFFFFFF
HEADER = struct.Struct("=IHHII")  # nlmsghdr: length, type, flags, sequence, sender
# inet_diag_req_v2: family, protocol, states, ports and addresses, interface, two halves of a cookie
QUESTION = struct.Struct("=BBxxI36sIII")
ANSWER = struct.Struct("=xB62xII")  # of inet_diag_msg, the state, the user and the inode


def peer_user(client: Sequence[Any], server: Sequence[Any]) -> int | None:
    """Return the id of the user whose socket at `client` is connected to `server`; both are (host, port).

    None means that the system cannot say: it is not Linux, or the socket is closed or on another machine.
    """
    if not hasattr(socket, "AF_NETLINK"):
        return None
    try:
        family = socket.AF_INET6 if ":" in client[0] else socket.AF_INET
        ends = struct.pack(
            "!HH16s16s", client[1], server[1], *(socket.inet_pton(family, end[0]) for end in (client, server))
        )
        question = QUESTION.pack(family, socket.IPPROTO_TCP, ANY, ends, 0, ANY, ANY)
        header = HEADER.pack(HEADER.size + len(question), SOCK_DIAG_BY_FAMILY, NLM_F_REQUEST, 0, 0)
        with socket.socket(socket.AF_NETLINK, socket.SOCK_DGRAM, NETLINK_SOCK_DIAG) as kernel:
            kernel.send(header + question)
            answer = kernel.recv(4096, socket.MSG_DONTWAIT)  # the kernel answers within `send`
    except OSError:
        return None
    if HEADER.unpack_from(answer)[1] != SOCK_DIAG_BY_FAMILY:
        return None
    state, user, inode = ANSWER.unpack_from(answer, HEADER.size)
    # A closed socket lingers with no inode, and may be reported as root's. Once it is gone, the kernel
    # answers with whatever listens on its port.
    return user if inode and state != TCP_LISTEN else None


def knows_peers(host: str) -> bool:
    """Whether the system says who connects to this loopback address, tried on a connection to ourselves."""
    with (
        socket.create_server((host, 0), family=socket.AF_INET6 if ":" in host else socket.AF_INET) as server,
        socket.create_connection(server.getsockname()[:2]) as client,
    ):
        return peer_user(client.getsockname(), client.getpeername()) is not None
