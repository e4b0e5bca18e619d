#!/bin/bash -e
# sbatch with the site's settings, from any folder: submit.sh [sbatch option ...] SCRIPT [argument ...]

# SLURM runs a copy of the script, which could not find its neighbours otherwise.
BLINDSBM_JOBS=$(cd "$(dirname "$0")" && pwd)
export BLINDSBM_JOBS
# shellcheck source=jobs/site.sh
. "$BLINDSBM_JOBS/site.sh"

# A job gets four ranks only if nothing gives its size. As a line of the script, --ntasks would beat --ntasks-per-node.
size=(--ntasks=4)
for word; do
  case $word in
  -[nNc]* | --ntasks* | --nodes* | --cpus-per-task*) size=() ;;
  *.sbatch) break ;;
  esac
done
exec sbatch --export=ALL "${size[@]}" "$@"
