# A Ray cluster on machines that you own and reach by SSH. Fill in the addresses and the user, then, from
# the root of this clone:
#     ./run ray up cluster.yaml --disable-usage-stats
# Ray's traffic is not encrypted, so keep the machines on a trusted network. docs/cluster.md has the rest.
cluster_name: atmo

provider:
  type: local
  head_ip: 192.0.2.10
  worker_ips: [192.0.2.11, 192.0.2.12]

auth:
  ssh_user: atmo
  ssh_private_key: ~/.ssh/id_ed25519  # the launcher copies it to the head, which starts the workers

auth_mode: token  # the launcher makes ~/.ray/auth_token if you have none, and copies it to every machine

file_mounts:
  ~/atmo: .
rsync_exclude: [.git, .venv, "**/__pycache__"]
rsync_filter: [.gitignore]

# Every machine needs rsync and the same version of Python, 3.11 or later.
setup_commands:
  - python3 -m venv ~/atmo-venv
  - ~/atmo-venv/bin/python -m pip install --quiet ~/atmo
  - grep -q atmo-venv ~/.bashrc || echo 'export PATH="$HOME/atmo-venv/bin:$PATH"' >> ~/.bashrc

# The words after the colon do nothing. Without them, the launcher warns that Ray will not be started.
head_start_ray_commands:
  - ~/atmo-venv/bin/atmo node stop
  - ": in place of ray start; ~/atmo-venv/bin/atmo node start --head --autoscaling-config ~/ray_bootstrap_config.yaml"

worker_start_ray_commands:
  - ~/atmo-venv/bin/atmo node stop
  - ~/atmo-venv/bin/atmo node start --address $RAY_HEAD_IP:6379
