"""A Ray cluster on loopback: a head and two more nodes of one core each.

It prints its address, kills a node for each line that it reads, and ends with its input.
"""

import shutil
import sys
import tempfile

from ray._private import services
from ray._private.node import Node
from ray._private.parameter import RayParams

from atmo.runtime.processes import ChildProcesses
from atmo.runtime.ray_start import starting_on_loopback

QUICK_TO_NOTICE = {"health_check_initial_delay_ms": 0, "health_check_period_ms": 300}


def start_node(processes, **options):
    sizes = {"num_cpus": 1, "num_gpus": 0, "resources": {"TPU": 0}, "object_store_memory": 80 * 2**20}
    ports = dict.fromkeys(("min_worker_port", "max_worker_port", "node_manager_port"), 0)
    parameters = RayParams(node_ip_address="127.0.0.1", include_dashboard=False, **sizes, **ports, **options)
    with starting_on_loopback(processes):
        node = Node(parameters, head="gcs_address" not in options, shutdown_at_exit=False)
        services.wait_for_node(node.gcs_address, node.plasma_store_socket_name, 60)
    return node


if __name__ == "__main__":
    folder, children = tempfile.mkdtemp(prefix="atmo-", dir="/tmp"), [ChildProcesses() for _ in range(3)]
    try:
        nodes = [start_node(children[0], temp_dir=folder, _system_config=QUICK_TO_NOTICE)]
        nodes += [start_node(processes, gcs_address=nodes[0].gcs_address) for processes in children[1:]]
        print(nodes[0].gcs_address, flush=True)
        for _ in sys.stdin:
            children.pop().kill()
            print("killed", flush=True)
    finally:
        for processes in children:
            processes.kill()
        shutil.rmtree(folder, ignore_errors=True)
