"""Find a cluster's head, and this machine's address, without contacting anything else."""

import contextlib
import os
import socket
from pathlib import Path

import psutil

from atmo.errors import InputError

_CONNECT_SECONDS = 3
_HTTP2_GREETING = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
_HTTP2_SETTINGS = b"\x04"  # the type of the frame that answers it
_ROUTES = Path("/proc/net/route")


def reach(address: str) -> str:
    """This machine's IP address towards the head at `HOST:PORT`. Ray would try a wrong one for minutes."""
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or not 0 < int(port) < 2**16:
        raise InputError(f"address must be HOST:PORT of a Ray head, such as 10.0.0.1:6379, got {address!r}")
    try:
        with socket.create_connection((host.strip("[]"), int(port)), _CONNECT_SECONDS) as connection:
            if os.environ.get("RAY_USE_TLS", "0") == "0":
                _greet(connection)
            return str(connection.getsockname()[0])
    except (OSError, UnicodeError) as error:
        raise InputError(f"no Ray cluster answers at {address}: {error}") from error


def _greet(connection: socket.socket) -> None:
    """Ray's head speaks HTTP/2, and its dashboard, whose port is easily given by mistake, does not."""
    connection.sendall(_HTTP2_GREETING)
    if connection.recv(9)[3:4] != _HTTP2_SETTINGS:
        raise ConnectionError("another service has that port")


def own_ip() -> str:
    """That of the interface with the default route, or else of the only one beside loopback."""
    found = {
        interface: one.address
        for interface, addresses in psutil.net_if_addrs().items()
        for one in reversed(addresses)
        if one.family == socket.AF_INET and not one.address.startswith("127.")
    }
    with contextlib.suppress(OSError):
        for interface, destination, *_ in map(str.split, _ROUTES.read_text().splitlines()):
            if destination == "00000000" and interface in found:
                return str(found[interface])
    if len(found) > 1:
        raise InputError(f"this machine has several addresses; choose with --ip: {', '.join(found.values())}")
    return next(iter(found.values()), "127.0.0.1")


def listening_address(host: str, port: int) -> str:
    """The IP address of `host`, once it is certain that this machine can listen there."""
    try:
        with socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        ) as server:
            return str(server.getsockname()[0])
    except (OSError, UnicodeError) as error:
        place = f"{host}:{port}" if port else host
        raise InputError(f"this machine cannot listen at {place}: {error}") from error
