# shellcheck shell=sh
# The site's settings: the one file to edit. A variable that is already in the environment wins.

# What sbatch would otherwise need on its command line.
# export SBATCH_ACCOUNT="${SBATCH_ACCOUNT:-my-project}" SBATCH_PARTITION="${SBATCH_PARTITION:-compute}"

# The modules that blindsbm was built with, and a Python with Matplotlib.
# module load openmpi petsc slepc python

# How ranks are started: `mpirun` or `srun --mpi=pmix`, and any flags, split at spaces.
# Each rank is bound to its --cpus-per-task cores, unless these flags say how to bind.
: "${BLINDSBM_LAUNCHER:=mpirun}"

# The folder of blindsbm and blindsbm-plot. If they are not there, they are taken from PATH.
: "${BLINDSBM_BIN:=$BLINDSBM_JOBS/../build}"
