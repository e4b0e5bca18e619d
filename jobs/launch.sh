#!/bin/bash -e
# Runs one of the programs with the site's settings:
#   launch.sh RANKS COMMAND [option ...]   blindsbm on that many ranks, or with `all` on the SLURM job's
#   launch.sh layout                       prints the job's ranks, and the threads of each
#   launch.sh plot DIR                     blindsbm-plot
BLINDSBM_JOBS=$(dirname "$0")
# shellcheck source=jobs/site.sh
. "$BLINDSBM_JOBS/site.sh"
# shellcheck source=jobs/layout.sh
. "$BLINDSBM_JOBS/layout.sh"
PATH=$BLINDSBM_BIN:$PATH

if [[ $1 == plot ]]; then
  # The results stand without their figures, and compute nodes often lack Matplotlib.
  blindsbm-plot "$2" || printf 'No report was drawn. Where Matplotlib is, run: blindsbm-plot %q\n' "$2" >&2
  exit 0
fi

read_layout
if [[ $1 == layout ]]; then
  echo "$job_ranks $threads"
  exit 0
fi

ranks=${1/#all/$job_ranks}
shift
program=$(command -v blindsbm) || {
  echo "blindsbm is not in $BLINDSBM_BIN or on PATH: run make, or set BLINDSBM_BIN in $BLINDSBM_JOBS/site.sh" >&2
  exit 2
}
read -ra launcher <<<"$BLINDSBM_LAUNCHER"
case ${launcher[0]##*/} in
srun) add_srun_flags "$ranks" ;;
mpirun* | mpiexec*) add_mpirun_flags "$ranks" ;;
esac
# An option reaches the ranks on every machine, as the environment need not. A later -threads overrides it.
case $1 in generate | simulate | infer | run | sweep) set -- "$1" -threads "$threads" "${@:2}" ;; esac
exec "${launcher[@]}" -n "$ranks" "$program" "$@"
