"""`atmo node`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from atmo.cli.messages import say
from atmo.errors import InputError, counted

_USUAL_PORT = 6379

Name = Annotated[str, typer.Option("--name", metavar="NAME", help="Tells your nodes on one machine apart.")]


def start(
    head: Annotated[bool, typer.Option("--head", help="Start a new cluster.")] = False,
    address: Annotated[str | None, typer.Option(metavar="HOST:PORT", help="Join this head.")] = None,
    cores: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=4096, help="Cores to offer; every one by default.")
    ] = None,
    ip: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="At which the other nodes reach this machine.")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help=f"A head's; {_USUAL_PORT} by default, 0 for any."),
    ] = None,
    autoscaling_config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The file from which a head of `ray up` starts workers."),
    ] = None,
    name: Name = "default",
    foreground: Annotated[bool, typer.Option("--foreground", help="Stay until Ctrl-C, as for srun.")] = False,
) -> None:
    """Make this machine a node of a cluster, and print the cluster's address.

    The nodes share a token, in ~/.ray/auth_token or RAY_AUTH_TOKEN. A head writes that file if you have
    no token.

    \b
    Example:
      atmo node start --head
      atmo node start --address 192.0.2.10:6379
    """
    from atmo.runtime.node import Node
    from atmo.runtime.session import usable_cores

    if head == (address is not None):
        raise InputError("give either --head, or the --address of a head")
    if not head and (port is not None or autoscaling_config):
        raise InputError("--port and --autoscaling-config are for a head")
    config = None
    if autoscaling_config:
        config = str(autoscaling_config.expanduser().absolute())
        ip = ip or _head_ip(config)
    offered = usable_cores() if cores is None else cores
    node = Node(name, offered, address, ip, _USUAL_PORT if port is None else port, config)

    def announce(cluster: str, logs: str) -> None:
        say(f"This node offers {counted(offered, 'core')}. Its logs are in {logs}.", error=True)
        say(cluster)
        sys.stdout.flush()

    (node.serve if foreground else node.serve_in_background)(announce)


def _head_ip(config: str) -> str | None:
    """The workers of `ray up` look for the head at the address in its file."""
    from atmo.formats.documents import load_document

    match load_document(config).data:
        case {"provider": {"head_ip": str(ip)}}:
            return ip
        case {"provider": dict()}:
            return None
    raise InputError(f"{config}: this is no cluster file of Ray's, as it has no provider")


def stop(name: Name = "default") -> None:
    """Stop the node that `atmo node start` started on this machine, and no other process.

    \b
    Example:
      atmo node stop
    """
    from atmo.runtime import node

    say(
        "The node has stopped." if node.stop(name) else f"No node named {name!r} is running here.", error=True
    )


HELP = "Start and stop the nodes of a cluster."
SUBCOMMANDS = {"start": start, "stop": stop}
