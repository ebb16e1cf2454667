"""`atmo ui`."""

import contextlib
import os
import signal
import sys
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from atmo.cli.messages import say
from atmo.runtime.interrupts import on_stop_signal


def ui(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --out of `atmo run` or `atmo tune`.")],
    port: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=65535, help="5000 if that is free, or else any.")
    ] = None,
) -> None:
    """Show a folder's results in MLflow, on this machine only, until Ctrl-C.

    \b
    Example:
      atmo ui study
    """
    from atmo.campaign.tracking.viewer import serving

    with (
        contextlib.suppress(KeyboardInterrupt),
        on_stop_signal(lambda number: signal.default_int_handler(number, None)),
        serving(folder, port) as server,
    ):
        say(f"The runs are at {server.runs_url}\nCtrl-C stops MLflow.")
        sys.stdout.flush()
        if sys.stdout.isatty() and _has_a_desktop():
            webbrowser.open(server.runs_url)
        server.wait()


def _has_a_desktop() -> bool:
    """Without one, Python would start a text browser in this terminal."""
    return sys.platform == "darwin" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
