#!/usr/bin/env bash
# Builds an index on one node. Near the time limit the job stops, requeues itself, and resumes.
# Usage: sbatch one-node.sbatch INDEX INPUT... [OPTIONS]
#
#SBATCH --job-name=sufforge
#SBATCH --cpus-per-task=8
#SBATCH --mem=8G
#SBATCH --time=4:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u
readonly MOST_RESTARTS=20
index=$1
shift

# An earlier run may have finished just as it was requeued.
[[ ${SLURM_RESTART_COUNT:-0} -gt 0 && -e $index && ! -e $index.partial ]] && exit

# Memory and threads follow the allocation. Scratch stays beside the index: a node's own disk may
# be wiped between runs, and the checkpoints with it.
sufforge build "$@" -o "$index" &
build=$!

# Slurm does not requeue at the time limit by itself.
stop_and_requeue() {
    kill -USR1 $build
    wait $build && exit
    ((${SLURM_RESTART_COUNT:-0} < MOST_RESTARTS)) && scontrol requeue "$SLURM_JOB_ID"
    exit 1
}
trap stop_and_requeue USR1
wait $build
