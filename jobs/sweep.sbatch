#!/bin/bash -e
# A sweep as a job array. Each task takes a shard of the trials, and the last to end writes the tables and the report.
# Submit the same command again to resume.
#   jobs/submit.sh --array=0-9 jobs/sweep.sbatch DIR -nodes 2000 -groups 5 -degree 30 -snr 2,4 -samples 50 -time 2,5,10
#SBATCH --job-name=blindsbm-sweep --array=0-3 --time=60

launch=${BLINDSBM_JOBS:-jobs}/launch.sh
if ((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1 != SLURM_ARRAY_TASK_COUNT)); then
  echo "The tasks of the array must be consecutive, as in --array=0-9." >&2
  exit 2
fi
"$launch" all sweep -output "${1:?name the output folder first}" "${@:2}" \
  -shards "$SLURM_ARRAY_TASK_COUNT" -shard $((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN))
if [[ -f $1/summary.csv ]]; then "$launch" plot "$1"; fi
