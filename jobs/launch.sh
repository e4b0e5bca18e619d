#!/bin/bash -e
# Runs one of the programs with the site's settings:
#   launch.sh RANKS COMMAND [option ...]   blindsbm on that many ranks
#   launch.sh plot DIR                     blindsbm-plot
BLINDSBM_JOBS=$(dirname "$0")
# shellcheck source=jobs/site.sh
. "$BLINDSBM_JOBS/site.sh"
PATH=$BLINDSBM_BIN:$PATH

if [[ $1 == plot ]]; then
  # The results stand without their figures, and compute nodes often lack Matplotlib.
  blindsbm-plot "$2" || printf 'No report was drawn. Where Matplotlib is, run: blindsbm-plot %q\n' "$2" >&2
  exit 0
fi

ranks=$1
shift
program=$(command -v blindsbm) || {
  echo "blindsbm is not in $BLINDSBM_BIN or on PATH: run make, or set BLINDSBM_BIN in $BLINDSBM_JOBS/site.sh" >&2
  exit 2
}
read -ra launcher <<<"$BLINDSBM_LAUNCHER"
# srun would spread a few ranks over every machine of the job; mpirun fills one machine after another.
if [[ ${launcher[0]##*/} == srun && $SLURM_NTASKS ]]; then
  launcher+=("--nodes=$(((ranks * SLURM_JOB_NUM_NODES + SLURM_NTASKS - 1) / SLURM_NTASKS))")
fi
exec "${launcher[@]}" -n "$ranks" "$program" "$@"
