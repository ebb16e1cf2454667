"""What `atmo node` refuses before it starts anything. The tests of clusters start real nodes."""

import socket
from types import SimpleNamespace

import psutil
import pytest
from typer.testing import CliRunner

from atmo.cli import app
from atmo.errors import InputError
from atmo.runtime import network, node

HEAD = "start --foreground --head --ip 127.0.0.1"


@pytest.fixture(autouse=True)
def without_ray(monkeypatch, tmp_path):
    monkeypatch.setenv("ATMO_CACHE_DIR", str(tmp_path))
    monkeypatch.delattr(node, "_start_ray")


def atmo_node(command):
    return CliRunner().invoke(app, ["node", *command.split()])


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("start", "either --head, or the --address"),
        ("start --head --address 127.0.0.1:1", "either --head, or the --address"),
        ("start --address 127.0.0.1:1 --port 1", "are for a head"),
        ("start --foreground --address head", "address must be HOST:PORT"),
        (f"{HEAD} --name ../other", "a node's name is"),
        ("start --head --autoscaling-config missing.yaml", "missing.yaml"),
    ],
)
def test_bad_options_are_refused(command, message):
    result = atmo_node(command)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_port_or_a_name_in_use_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot listen at 127.0.0.1:" in atmo_node(f"{HEAD} --port {taken.getsockname()[1]}").stderr
    with node._claim("default"):
        assert "a node named 'default' is running here" in atmo_node(HEAD).stderr


def test_the_id_that_a_killed_node_left_behind_gets_no_signal(monkeypatch):
    monkeypatch.delattr(node.os, "kill")
    node._pid_file("default").write_text("12345\n")
    result = atmo_node("stop")
    assert (result.exit_code, result.stderr) == (0, "No node named 'default' is running here.\n")


def test_a_head_takes_the_address_of_the_default_route_and_never_guesses(monkeypatch, tmp_path):
    addresses = {"lo": "127.0.1.1", "docker0": "198.51.100.1", "eth0": "192.0.2.10"}
    interfaces = {
        name: [SimpleNamespace(family=socket.AF_INET, address=ip)] for name, ip in addresses.items()
    }
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: interfaces)
    monkeypatch.setattr(network, "_ROUTES", tmp_path / "routes")
    with pytest.raises(InputError, match=r"choose with --ip: 198.51.100.1, 192.0.2.10"):
        network.own_ip()
    network._ROUTES.write_text(
        "Iface Destination Gateway\ndocker0 006433C6 00000000\neth0 00000000 010200C0\n"
    )
    assert network.own_ip() == "192.0.2.10"
