#!/bin/sh
# Runs the job's script here and now, as two tasks or as an array of one. `make test-slurm` uses a real SLURM.
export SLURM_JOB_ID=1 SLURM_NTASKS=2 SLURM_JOB_NUM_NODES=1 SLURM_CPUS_PER_TASK=1
until [ "${1%.sbatch}" != "$1" ]; do
  case $1 in --array*) export SLURM_ARRAY_TASK_ID=0 SLURM_ARRAY_TASK_MIN=0 SLURM_ARRAY_TASK_MAX=0 SLURM_ARRAY_TASK_COUNT=1 ;; esac
  shift
done
exec bash -e "$@"
