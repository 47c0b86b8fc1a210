#!/usr/bin/env bash
# Builds one index on several nodes, which must all see INDEX's folder and the inputs.
# Submitting it again resumes it, on any number of nodes.
# Usage: sbatch multi-node.sbatch INDEX INPUT... [OPTIONS]
#
#SBATCH --job-name=sufforge
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --mem=32G
#SBATCH --time=12:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -eu
index=$1
shift

# Point --tmp at the nodes' own disks. `srun --mpi=list` shows what your site has besides pmix.
# Slurm 22.05 does not pass --cpus-per-task on to srun by itself.
exec srun --mpi=pmix --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK" \
    sufforge-mpi build "$@" -o "$index" --tmp "${TMPDIR:-/tmp}"
