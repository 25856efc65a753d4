"""Strict readers of the environment. Needs no Django."""

import ipaddress
import math
import os
from importlib.metadata import version

from solver.errors import InputError

VERSION = version("tai256c")


def number(name: str, default: float, *, least: float = 0, most: float = 1e15) -> float:
    text = os.environ.get(name) or str(default)
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise InputError(f"{name} must be a positive number, not {text!r}")
    if not least <= value <= most:
        raise InputError(f"{name} must lie between {least:g} and {most:g}, not {text!r}")
    return value


def switch(name: str) -> bool:
    text = os.environ.get(name) or "0"
    if text.lower() not in ("0", "1", "false", "true"):
        raise InputError(f"{name} must be 0 or 1, not {text!r}")
    return text.lower() in ("1", "true")


def words(name: str) -> list[str]:
    return os.environ.get(name, "").replace(",", " ").split()


def networks(name: str) -> list[str]:
    try:
        return [str(ipaddress.ip_network(word)) for word in words(name)]
    except ValueError as error:
        raise InputError(f"{name} must list IP addresses or networks: {error}") from None


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
