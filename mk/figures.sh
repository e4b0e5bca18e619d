#!/bin/sh
# The sweeps behind `make figures`: mk/figures.sh BUILD OUTPUT [OPTION...], with RANKS, MPIRUN and CALTECH set.
# Each sweep keeps its finished trials, so the same command resumes.
set -eu
build=$1 output=$2
shift 2

launcher=
if [ "$RANKS" -gt 1 ]; then
  launcher="$MPIRUN -n $RANKS"
  # Only Open MPI's launcher has the flag.
  if [ "$(id -u)" -eq 0 ] && $MPIRUN --version 2>&1 | grep -q 'Open MPI\|OpenRTE'; then
    launcher="$launcher --allow-run-as-root"
  fi
fi

sweep() {
  panel=$1
  shift
  printf '  SWEEP %s\n' "$output/$panel"
  $launcher "$build/blindsbm" sweep -options_file "input/$panel.opts" -output "$output/$panel" -quiet "$@"
}

if [ -n "$CALTECH" ] && ! { [ -r "$CALTECH.edges" ] && [ -r "$CALTECH.labels" ]; }; then
  printf 'CALTECH: cannot read %s.edges and %s.labels; see docs/paper.md\n' "$CALTECH" "$CALTECH" >&2
  exit 2
fi

for file in input/recovery-?.opts input/eigenvalue-?.opts input/partition-?.opts input/karate.opts; do
  sweep "$(basename "$file" .opts)" "$@"
done
for file in input/observation-*.opts; do
  sweep "$(basename "$file" .opts)" "$@"
done
if [ -n "$CALTECH" ]; then
  sweep caltech -graph "$CALTECH.edges" -truth "$CALTECH.labels" "$@"
else
  echo 'note: the two Caltech panels are skipped; CALTECH=PATH names your copy of the data (see docs/paper.md)'
fi
"$build/blindsbm-plot" "$output"
