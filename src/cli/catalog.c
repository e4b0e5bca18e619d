#include "cli/catalog.h"

#include <strings.h>

enum {
  DYNAMICS = SIMULATE | RUN | SWEEP,
  MODELS = GENERATE | DYNAMICS | PLAN,
  INFERENCE = INFER | RUN | SWEEP,
  SIZED = GENERATE | SIMULATE | INFER | RUN,
  ALL = MODELS | INFER | SCORE
};

#define MODEL "model: a planted partition, or -sizes with -omega, or -model"
#define NETWORK "given network, in place of a model"

// clang-format off
const Option OPTIONS[] = {
  {MODEL, "-nodes", OPTION_NUMBER, "N", NULL, MODELS, "the number of nodes"},
  {MODEL, "-groups", OPTION_NUMBER, "K", NULL, MODELS, "the number of groups"},
  {MODEL, "-degree", OPTION_NUMBER, "D", NULL, MODELS, "the mean degree"},
  {MODEL, "-density", OPTION_NUMBER, "RHO", NULL, MODELS, "or the mean degree over N"},
  {MODEL, "-snr", OPTION_NUMBER, "R", NULL, MODELS, "the signal-to-noise ratio, at most D"},
  {MODEL, "-a", OPTION_NUMBER, "A", NULL, MODELS, "in place of D and R: probability A/N inside a group"},
  {MODEL, "-b", OPTION_NUMBER, "B", NULL, MODELS, "and B/N between groups"},
  {MODEL, "-sizes", OPTION_NUMBER, "N1,N2,...", NULL, MODELS, "the sizes of the groups"},
  {MODEL, "-omega", OPTION_NUMBER, "P11,P12,...", NULL, MODELS, "the probabilities, row by row"},
  {MODEL, "-model", OPTION_INPUT, "FILE", NULL, MODELS, "JSON with group_sizes and omega, such as a result.json"},

  {NETWORK, "-graph", OPTION_INPUT, "FILE", NULL, DYNAMICS, "edge list, Matrix Market, METIS, GML, GraphML, Pajek, ..."},
  {NETWORK, "-truth", OPTION_INPUT, "FILE", NULL, DYNAMICS, "the true groups"},
  {NETWORK, "-truth_attribute", OPTION_TEXT, "NAME", NULL, DYNAMICS, "or the node attribute that holds them"},
  {NETWORK, "-dataset", OPTION_TEXT, "NAME", NULL, DYNAMICS, "the variable of a .mat file"},
  {NETWORK, "-weighted", OPTION_FLAG, "", NULL, DYNAMICS, "use the weights of the edges"},
  {NETWORK, "-largest_component", OPTION_FLAG, "", NULL, DYNAMICS, "keep only the largest connected component"},

  {"dynamics", "-samples", OPTION_NUMBER, "S", NULL, DYNAMICS, "the number of trajectories"},
  {"dynamics", "-samples", OPTION_NUMBER, "S", "50", PLAN, "the number of trajectories"},
  {"dynamics", "-time", OPTION_NUMBER, "T", NULL, DYNAMICS | INFER, "the step at which the snapshots are taken"},
  {"dynamics", "-time", OPTION_NUMBER, "T1,T2,...", NULL, PLAN, "the times to give bounds for (default: a range)"},
  {"dynamics", "-filter", OPTION_NUMBER, "A1,...,AR", "1", DYNAMICS | INFER | PLAN, "a step is A0 I + A1 L + ... + AR L^R"},
  {"dynamics", "-filter_identity", OPTION_NUMBER, "A0", "0", DYNAMICS | INFER | PLAN, "the weight of a node's own state"},
  {"dynamics", "-initial", OPTION_WORD, "gaussian|rademacher|uniform", "gaussian", DYNAMICS, "the initial states"},
  {"dynamics", "-noise", OPTION_NUMBER, "SD", "0", DYNAMICS | PLAN, "Gaussian noise added to the snapshots"},

  {"snapshots", "-snapshots", OPTION_INPUT, "FILE", NULL, INFER, ".npy, delimited text, Matrix Market, HDF5, .mat or PETSc"},
  {"snapshots", "-nodes_in", OPTION_WORD, "rows|columns", "rows", INFER, "which way the nodes run"},
  {"snapshots", "-dataset", OPTION_TEXT, "NAME", NULL, INFER, "the dataset of an HDF5 file, or variable of a .mat file"},
  {"snapshots", "-exclude", OPTION_TEXT, "NAME,...", NULL, INFER, "rows or columns to leave out"},
  {"snapshots", "-missing", OPTION_WORD, "mean|error", "mean", INFER, "fill a gap with its node's mean, or refuse it"},

  {"inference", "-groups", OPTION_NUMBER, "K|auto", "auto", INFER, "the number of groups"},
  {"inference", "-degree", OPTION_NUMBER, "D", NULL, INFER, "the mean degree, if it is known"},
  {"inference", "-density", OPTION_NUMBER, "RHO", NULL, INFER, "or the mean degree over the number of nodes"},
  {"inference", "-truth", OPTION_INPUT, "FILE", NULL, INFER, "true groups, to score the result against"},
  {"inference", "-method", OPTION_WORD, "refined|paper", "refined", INFERENCE, "paper: Algorithms 1 and 2 as published"},
  {"inference", "-restarts", OPTION_NUMBER, "N", "10", INFERENCE, "starts of k-means"},
  {"inference", "-centering", OPTION_WORD, "auto|on|off", "auto", INFERENCE, "remove each node's mean over the samples"},
  {"inference", "-standardize", OPTION_FLAG, "", NULL, INFERENCE, "give each node mean 0 and variance 1"},
  {"inference", "-disassortative", OPTION_FLAG, "", NULL, INFERENCE, "edges fall between groups rather than inside"},
  {"inference", "-blind", OPTION_FLAG, "", NULL, RUN | SWEEP, "withhold the model's number of groups and degree"},
  {"inference", "-oracle", OPTION_FLAG, "", NULL, RUN | SWEEP, "also cluster L itself, for comparison"},

  {"theory", "-covariance_error", OPTION_FLAG, "", NULL, RUN | SWEEP, "measure the covariance's error beside its bound"},
  {"theory", "-epsilon", OPTION_NUMBER, "E", "0.05", RUN | SWEEP | PLAN, "the bounds' probability of failure"},
  {"theory", "-bound_constant", OPTION_NUMBER, "C", "1", RUN | SWEEP | PLAN, "the constant that the paper leaves unknown"},

  {"partitions", "-labels", OPTION_INPUT, "FILE", NULL, SCORE, "the groups that were found"},
  {"partitions", "-truth", OPTION_INPUT, "FILE", NULL, SCORE, "the true groups"},

  {"chance", "-seed", OPTION_NUMBER, "N", "1", GENERATE | DYNAMICS | INFER, "the seed of every random choice"},
  {"chance", "-trials", OPTION_NUMBER, "N", "30", SWEEP, "trials at each point, each with a seed of its own"},

  {TOPIC_MACHINE, "-output", OPTION_TEXT, "DIR", "output", ALL & ~SCORE, "the folder for the results"},
  {TOPIC_MACHINE, "-format", OPTION_WORD, "npy|csv|h5|petsc", "npy", SIMULATE, "the format of the snapshots"},
  {TOPIC_MACHINE, "-save_graph", OPTION_FLAG, "", NULL, SIMULATE | RUN, "also write graph.mtx"},
  {TOPIC_MACHINE, "-kernel", OPTION_WORD, "panel|petsc", "panel", DYNAMICS, "petsc: MatMatMult, the baseline"},
  {TOPIC_MACHINE, "-sample_groups", OPTION_NUMBER, "C", "1", SIMULATE | RUN, "groups of ranks that each hold L and share the samples"},
  {TOPIC_MACHINE, "-ranks_per_trial", OPTION_NUMBER, "P", "1", SWEEP, "ranks that work on one trial together"},
  {TOPIC_MACHINE, "-shards", OPTION_NUMBER, "N", "1", SWEEP, "split the sweep among N jobs with one -output"},
  {TOPIC_MACHINE, "-shard", OPTION_NUMBER, "I", "0", SWEEP, "of which this is number I, from 0"},
  {TOPIC_MACHINE, "-dry_run", OPTION_FLAG, "", NULL, SIZED | SWEEP, "print the memory needed, and stop"},
  {TOPIC_MACHINE, "-for_ranks", OPTION_NUMBER, "P", NULL, SIZED, "with -dry_run: for P ranks rather than those running"},
  {TOPIC_MACHINE, "-separate_copies", OPTION_FLAG, "", NULL, ALL, "allow a launcher to start several one-rank copies"},
  {TOPIC_MACHINE, "-quiet", OPTION_FLAG, "", NULL, ALL, "print only warnings and errors"},
};
// clang-format on
const size_t OPTION_COUNT = BSBM_LENGTH(OPTIONS);

const Option *CatalogFind(const char name[], int commands)
{
  for (size_t i = 0; i < OPTION_COUNT; i++)
    if (OPTIONS[i].commands & commands && strcasecmp(OPTIONS[i].name, name) == 0) return &OPTIONS[i];
  return NULL;
}
