"""A driver that is killed, or whose disk fills up, at a chosen call: MODULE.NAME COUNT FATE ARGUMENT..."""

import itertools
import os
import pkgutil
import resource
import signal
import sys
from unittest import mock

from atmo import cli, kinds
from tests.campaign.toy import Toy, in_process


def kill():
    os.kill(os.getpid(), signal.SIGKILL)


def fill_disk():
    """From now on, no file may grow."""
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))


def doom(place, count, fate):
    module, name = place.rsplit(".", 1)
    owner = pkgutil.resolve_name(module)
    original, calls = getattr(owner, name), itertools.count(1)

    def doomed(*arguments, **options):
        result = original(*arguments, **options)
        if next(calls) == count:
            fate()
        return result

    setattr(owner, name, doomed)


if __name__ == "__main__":
    kinds.KINDS += (Toy(),)
    doom(sys.argv.pop(1), int(sys.argv.pop(1)), {"kill": kill, "fill": fill_disk}[sys.argv.pop(1)])
    if "--address" not in sys.argv:
        mock.patch("atmo.runtime.session.open_run_pool", return_value=in_process()).start()
    cli.main()
