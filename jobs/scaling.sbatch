#!/bin/bash -e
# A strong or weak scaling study, on 1, 2, 4, ... of the job's ranks. The arguments are those of scaling.py.
#   jobs/submit.sh -N 4 --ntasks-per-node=1 --cpus-per-task=128 jobs/scaling.sbatch strong DIR --nodes 10000000
#   jobs/submit.sh -N 4 --ntasks-per-node=1 --cpus-per-task=128 jobs/scaling.sbatch weak DIR --nodes 100000
#SBATCH --job-name=blindsbm-scaling --time=120 --exclusive

exec "${BLINDSBM_JOBS:-jobs}/scaling.py" "$@"
