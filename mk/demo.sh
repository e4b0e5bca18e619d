#!/bin/sh
# The demonstration behind `make demo`: mk/demo.sh BUILD OUTPUT
set -eu
build=$1 output=$2

# Two ranks on this machine, even if it has one core or no network.
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
if [ "$(id -u)" -eq 0 ]; then export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1; fi

show() {
  printf '\n%s\n' "$1"
  shift
  printf '$ %s\n' "$*"
  "$@"
}

show "Zachary's karate club: its two factions, from snapshots of a diffusion on the members." \
  mpirun -n 2 "$build/blindsbm" run -graph input/karate.edges -truth input/karate.labels -groups 2 -degree 4.59 \
  -samples 20 -time 20 -output "$output/karate"
show "A planted model: the number of groups, the groups and the model, from the snapshots alone." \
  mpirun -n 2 "$build/blindsbm" run -nodes 20000 -groups 4 -degree 30 -snr 8 -samples 64 -time 8 -blind \
  -output "$output/planted"
show "A report on each, to open in a browser." "$build/blindsbm-plot" "$output/karate"
"$build/blindsbm-plot" "$output/planted"
