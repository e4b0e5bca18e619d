#!/bin/bash -e
# Simulate, infer and draw the report:
#   jobs/submit.sh -N 4 --ntasks-per-node=1 --cpus-per-task=128 jobs/run.sbatch DIR \
#     -nodes 10000000 -groups 5 -degree 30 -snr 8 -samples 64 -time 10
#SBATCH --job-name=blindsbm-run --time=30

launch=${BLINDSBM_JOBS:-jobs}/launch.sh
"$launch" all run -output "${1:?name the output folder first}" "${@:2}"
"$launch" plot "$1"
