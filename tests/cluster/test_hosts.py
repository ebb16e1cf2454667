"""The example solvers on clusters of test hosts, which share no folder.

With ATMO_FULL_CLUSTER=1, the hosts install atmo, Ray keeps its usual timeouts, and Slurm is tried too.
"""

import contextlib
import json
import os
import shutil
import sys
import sysconfig

import pytest
import yaml

from atmo.runtime.cache import cache_folder
from tests.campaign.results import assert_same_results, runs
from tests.campaign.toy import run_here
from tests.cluster.hosts import HOME, PATH, network, obstacle, output_of, wait_until
from tests.commands import EXAMPLE, ROOT

FULL = os.environ.get("ATMO_FULL_CLUSTER") == "1"
NODES = {"head": "192.0.2.10", "first": "192.0.2.11", "second": "192.0.2.12"}  # as in cluster.yaml
JOIN = "--address 192.0.2.10:6379"
QUICK_TO_NOTICE = {
    "AUTOSCALER_UPDATE_INTERVAL_S": "1",
    "RAY_grpc_client_keepalive_time_ms": "1000",
    "RAY_grpc_client_keepalive_timeout_ms": "4000",
    "RAY_health_check_period_ms": "500",
    "RAY_health_check_timeout_ms": "2000",
}
# pip reads the 0 as "do not isolate the build".
TO_INSTALL = {"PATH": f"{sys.base_prefix}/bin:{PATH}", "PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0"}
INSTALLED = {"PATH": f"{sys.prefix}/bin:{PATH}", "PYTHONPATH": f"{HOME}/.site:{ROOT}"}
SLURM = f"""
ClusterName=test
SlurmctldHost=head
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
StateSaveLocation=/tmp
SlurmdSpoolDir=/tmp
NodeName={",".join(NODES)} CPUs=2 RealMemory=8000
PartitionName=all Nodes=ALL Default=YES
"""


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    """A folder with the example solvers, their campaign, and its results without any cluster."""
    if reason := obstacle():
        pytest.skip(reason)
    folder = shutil.copytree(ROOT / "examples/own-solver", tmp_path_factory.mktemp("hosts") / "work")
    campaign = yaml.safe_load((folder / "campaign.yaml").read_text()) | {"budget": {"iterations": 3}}
    if not FULL:
        campaign["instances"][0]["variants"] = ["traffic.yaml"]
    (folder / "campaign.yaml").write_text(yaml.safe_dump(campaign))
    run_here(folder / "campaign.yaml", folder.with_name("undisturbed"))
    return folder


@contextlib.contextmanager
def hosts_with_kernels(addresses, variables):
    """Each has a copy of this machine's compiled kernels, to save time."""
    with network(addresses, variables) as hosts:
        for name in NODES:
            shutil.copytree(cache_folder() / "kernels", hosts[name].home / ".cache/atmo/kernels")
        yield hosts
        assert [line for host in hosts.values() for line in host.refused()] == []


def hosts_of_sound_runs(host, work, name):
    """Check that the results on a host equal the undisturbed ones, and tell where its runs were done."""
    out = shutil.copytree(host.home / "work/out", work.with_name(name))
    assert_same_results(out, work.with_name("undisturbed"))
    table = runs(out)
    assert set(table.config) == {"best", "climb", "scatter"}
    assert set(table.status) == {"done"}
    assert set(table.attempts) == {1}
    return {json.loads(hardware)["host"] for hardware in table.hardware}


def ray_up(hosts):
    config = yaml.safe_load((ROOT / "cluster.yaml").read_text())
    config["head_start_ray_commands"][-1] += " --cores 0"  # so that only the workers can do the runs
    config["worker_start_ray_commands"][-1] += " --cores 1"
    for host in hosts.values():
        if FULL:  # pip has no index here, so it must find the libraries installed
            libraries = host.home / f"atmo-venv/lib/python3.{sys.version_info.minor}/site-packages"
            libraries.mkdir(parents=True)
            (libraries / "libraries.pth").write_text(sysconfig.get_path("purelib"))
        else:
            (host.home / "atmo-venv").symlink_to(sys.prefix)
    if not FULL:
        config["setup_commands"] = []
    laptop = hosts["laptop"]
    (laptop.home / "cluster.yaml").write_text(yaml.safe_dump(config))
    # The launcher reads every file below its folder, so it gets a clone without environment or data.
    laptop.run(f"rsync -a --filter ':- .gitignore' --exclude .git {ROOT}/ clone")
    return laptop.run(f"cd clone; {sys.prefix}/bin/ray up ~/cluster.yaml --yes --disable-usage-stats")


def test_the_launcher_takes_our_cluster_file():
    from ray.autoscaler._private.util import prepare_config, validate_config

    config = prepare_config(yaml.safe_load((ROOT / "cluster.yaml").read_text()))
    validate_config(config)
    (machines,) = config["available_node_types"].values()
    assert machines["min_workers"] == machines["max_workers"] == len(config["provider"]["worker_ips"])
    for command in config["head_start_ray_commands"] + config["worker_start_ray_commands"]:
        assert command.rpartition("; ")[2].startswith("~/atmo-venv/bin/atmo node ")


def test_losing_one_host_and_gaining_another_changes_no_result(work):
    variables = TO_INSTALL if FULL else INSTALLED | QUICK_TO_NOTICE
    with hosts_with_kernels({**NODES, "laptop": "192.0.2.1"}, variables) as hosts:
        head, first, second = (hosts[name] for name in NODES)
        second.plug(connected=False)
        assert "will not be started" not in ray_up(hosts)
        shutil.copytree(work, head.home / "work")
        driver = head.start(f"cd work; atmo run campaign.yaml --out out {JOIN} --nodes 2 --no-mlflow")
        stored = head.home / "work/out/solutions"
        wait_until(lambda: any(stored.glob("*.parquet")) or driver.poll() is not None, "a run has ended")
        first.plug(connected=False)
        second.plug(connected=True)
        print(output_of(driver))
        assert hosts_of_sound_runs(head, work, "disturbed") == {"first", "second"}
        if FULL:
            first.plug(connected=True)  # and the autoscaler starts its node again
            print(head.run(f"cd work; atmo tune study.yaml --out study {JOIN} --nodes 3"))
            assert json.loads((head.home / "work/study/tuning.json").read_text())["failed"] == 0
            print(head.run(f"atmo solve {EXAMPLE} --time 5 --out solved {JOIN}"))
            head.run("atmo node stop")
            wait_until(lambda: not any(map(has_ray, hosts.values())), "the workers have followed the head")


def has_ray(host):
    return "ray" in host.run("cat /proc/[0-9]*/comm || true")


@pytest.mark.skipif(not FULL or not shutil.which("sbatch"), reason="needs ATMO_FULL_CLUSTER=1 and Slurm")
def test_the_slurm_script_uses_every_node_and_leaves_nothing_running(work):
    with hosts_with_kernels(NODES, INSTALLED | {"SLURM_CONF": f"{HOME}/slurm.conf"}) as hosts:
        for name, host in hosts.items():
            (host.home / "slurm.conf").write_text(SLURM)
            host.run("slurmctld; slurmd" if name == "head" else "slurmd")
        first = hosts["first"]  # in the alphabet, so Slurm runs the script there
        shutil.copytree(work, first.home / "work")
        job = f"--nodes=3 --cpus-per-task=1 {ROOT}/examples/slurm.sh run campaign.yaml --out out --no-mlflow"
        print(first.run(f"cd work; trap 'cat slurm-*.out' EXIT; sbatch --wait {job}"))
        assert hosts_of_sound_runs(first, work, "slurm") == set(NODES)
        wait_until(lambda: not any(map(has_ray, hosts.values())), "the job's nodes have ended")
