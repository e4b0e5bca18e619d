# shellcheck shell=bash
# Sourced by launch.sh: how a job's ranks and threads lie on its machines, and how a launcher is told so.

# Sets job_ranks, threads, and ranks_per_machine, which is empty unless all machines have equally many.
read_layout() {
  local machines=${SLURM_JOB_NUM_NODES:-1} fair=1

  job_ranks=${SLURM_NTASKS:-$((machines * ${SLURM_NTASKS_PER_NODE:-1}))}
  ranks_per_machine=
  if [[ $SLURM_JOB_NUM_NODES && $SLURM_TASKS_PER_NODE != *,* ]] && ((job_ranks % machines == 0)); then
    ranks_per_machine=$((job_ranks / machines))
    [[ $SLURM_JOB_CPUS_PER_NODE == *,* ]] || fair=$((${SLURM_CPUS_ON_NODE:-1} / ranks_per_machine))
  fi
  threads=${BLINDSBM_THREADS:-${SLURM_CPUS_PER_TASK:-$((fair > 1 ? fair : 1))}}
}

# srun does not inherit --cpus-per-task in every release, and would spread a few ranks over every machine of the job.
add_srun_flags() {
  launcher+=("--cpus-per-task=$threads")
  [[ ${launcher[*]} == *--cpu[-_]bind* || $SLURM_CPU_BIND || $SLURM_HINT ]] || launcher+=(--cpu-bind=cores)
  [[ -z $SLURM_JOB_NUM_NODES ]] || launcher+=("--nodes=$((($1 * SLURM_JOB_NUM_NODES + job_ranks - 1) / job_ranks))")
}

# Left alone, Open MPI binds each of two ranks to one core, with all its threads. Other MPIs' mpirun does not.
add_mpirun_flags() {
  local mapping=slot here=$1 cpus cpus_per_core

  [[ ${launcher[*]} != *-bind-to* && ${launcher[*]} != *-map-by* ]] || return 0
  [[ $("${launcher[0]}" --version 2>/dev/null) =~ Open\ MPI|OpenRTE ]] || return 0
  if [[ $ranks_per_machine ]]; then
    mapping=ppr:$ranks_per_machine:node
    here=$ranks_per_machine
  elif [[ $SLURM_TASKS_PER_NODE ]]; then
    here=${SLURM_TASKS_PER_NODE%%[!0-9]*}
  elif [[ ${launcher[*]} == *-host* || ${launcher[*]} == *\ -H\ * ]]; then
    here=1
  fi
  cpus=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)
  cpus_per_core=$(lscpu --parse=CORE 2>/dev/null | grep -cx 0) || cpus_per_core=1
  if ((here * threads > cpus)); then
    launcher+=(--bind-to none)
  elif ((here * threads * cpus_per_core > cpus)); then # SLURM's CPUs are hardware threads here
    launcher+=(--use-hwthread-cpus --map-by "$mapping:PE=$threads" --bind-to hwthread)
  else
    launcher+=(--map-by "$mapping:PE=$threads" --bind-to core)
  fi
}
