#!/bin/bash -e
# A strong or weak scaling study, on 1, 2, 4, ... of the job's ranks. The arguments are those of scaling.py.
#   jobs/submit.sh -N 4 -n 128 jobs/scaling.sbatch strong DIR --nodes 10000000 --ranks-per-group 32
#   jobs/submit.sh -N 4 -n 128 jobs/scaling.sbatch weak DIR --nodes 100000
#SBATCH --job-name=blindsbm-scaling --ntasks=4 --time=120 --exclusive

exec "${BLINDSBM_JOBS:-jobs}/scaling.py" "$@"
