#!/usr/bin/env bash
# Builds an index of each file that LIST names, one a line, as FOLDER/NAME.idx.
# Submitting it again skips the finished ones and resumes the rest.
# Usage: sbatch --array=1-$(wc -l <LIST) array-genomes.sbatch LIST FOLDER
#
#SBATCH --job-name=sufforge
#SBATCH --cpus-per-task=4
#SBATCH --mem=2G
#SBATCH --time=2:00:00
set -eu
genome=$(sed -n "${SLURM_ARRAY_TASK_ID}p" "$1")
index=$2/$(basename "$genome").idx

mkdir -p "$2"
[[ -e $index ]] || exec sufforge build "$genome" -o "$index"
