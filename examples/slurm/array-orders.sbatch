#!/usr/bin/env bash
# Re-sorts one index under each of several orders, as ORDER.idx beside it.
# Submitting it again skips the finished ones and resumes the rest.
# Usage: sbatch --array=1-3 array-orders.sbatch INDEX ACGTN TGCA CATG
#
#SBATCH --job-name=sufforge
#SBATCH --cpus-per-task=4
#SBATCH --mem=2G
#SBATCH --time=1:00:00
set -eu
source=$1
shift "$SLURM_ARRAY_TASK_ID"
index=$(dirname "$source")/$1.idx

[[ -e $index ]] || exec sufforge reorder "$source" -o "$index" --order "$1"
