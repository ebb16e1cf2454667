#!/bin/bash
# Runs an atmo command on the nodes of a Slurm job. With atmo on the PATH, for example:
#     sbatch --nodes=8 examples/slurm.sh run study.yaml --out study
# sbatch's own options override these.
#SBATCH --nodes=4 --ntasks-per-node=1 --cpus-per-task=32 --mem-per-cpu=2G --time=24:00:00
set -eu

RAY_AUTH_TOKEN=$(python3 -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN

# With a name and a port of its own, this job can share a machine with another.
start=(atmo node start --name "$SLURM_JOB_ID" --cores "$SLURM_CPUS_PER_TASK")
head=$("${start[@]}" --head --port 0)
trap 'atmo node stop --name "$SLURM_JOB_ID"' EXIT

# Slurm ends these nodes with the job. srun inherits the job's memory, but not its CPUs.
others=$((SLURM_JOB_NUM_NODES - 1))
if [ "$others" -gt 0 ]; then
    srun --nodes="$others" --ntasks="$others" --exclude="$SLURMD_NODENAME" \
        --cpus-per-task="$SLURM_CPUS_PER_TASK" --kill-on-bad-exit=0 --wait=0 --no-kill \
        "${start[@]}" --address "$head" --foreground &
fi

atmo "$@" --address "$head" --nodes "$SLURM_JOB_NUM_NODES"
