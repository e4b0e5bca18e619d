#!/bin/bash -e
# sbatch with the site's settings, from any folder: submit.sh [sbatch option ...] SCRIPT [argument ...]

# SLURM runs a copy of the script, which could not find its neighbours otherwise.
BLINDSBM_JOBS=$(cd "$(dirname "$0")" && pwd)
export BLINDSBM_JOBS
# shellcheck source=jobs/site.sh
. "$BLINDSBM_JOBS/site.sh"
exec sbatch --export=ALL "$@"
