#include "cli/cli.h"

const Command COMMANDS[] = {
    {GENERATE, "generate", "draw a graph from a block model", "graph.mtx, truth.csv",
     "blindsbm generate -nodes 10000 -groups 4 -degree 30 -snr 6", CommandGenerate},
    {SIMULATE, "simulate", "draw or read a graph and run the dynamics on it",
     "snapshots.npy, simulation.json, truth.csv if known",
     "blindsbm simulate -graph input/karate.edges -samples 20 -time 10", CommandSimulate},
    {INFER, "infer", "find the groups and the model from snapshots", "labels.csv, embedding.npy, result.json",
     "mpirun -n 4 blindsbm infer -snapshots returns.csv -nodes_in columns -standardize -groups 11", CommandInfer},
    {RUN, "run", "simulate, then infer, in memory", "labels.csv, embedding.npy, result.json, truth.csv if known",
     "mpirun -n 4 blindsbm run -nodes 100000 -groups 5 -degree 30 -snr 6 -samples 50 -time 10", CommandRun},
    {SWEEP, "sweep", "repeat `run` over comma lists of -time -samples -nodes -groups -snr -method",
     "sweep.csv, summary.csv, and trials/ from which the same command resumes",
     "mpirun -n 4 blindsbm sweep -nodes 2000 -groups 5 -degree 30 -snr 2,4 -samples 50 -time 2,5,10 -trials 30",
     CommandSweep},
    {PLAN, "plan", "say what theory expects of a model: spectrum, bounds, useful times", "plan.json",
     "blindsbm plan -nodes 2000 -groups 5 -degree 30 -snr 4 -samples 50", CommandPlan},
    {SCORE, "score", "compare a partition with a truth", "JSON on standard output",
     "blindsbm score -labels output/labels.csv -truth output/truth.csv", CommandScore},
};
const size_t COMMAND_COUNT = BSBM_LENGTH(COMMANDS);
