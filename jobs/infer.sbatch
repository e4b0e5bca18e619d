#!/bin/bash -e
# Find the groups in your own snapshots, and draw the report:
#   jobs/submit.sh --cpus-per-task=16 jobs/infer.sbatch DIR -snapshots snapshots.npy -time 10
#SBATCH --job-name=blindsbm-infer --time=15

launch=${BLINDSBM_JOBS:-jobs}/launch.sh
"$launch" all infer -output "${1:?name the output folder first}" "${@:2}"
"$launch" plot "$1"
