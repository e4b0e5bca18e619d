/* The process on the graph, and how it is observed. Rows of the table in catalog.c. */
{"dynamics", "-samples", OPTION_NUMBER, "S", NULL, DYNAMICS, "the number of trajectories"},
{"dynamics", "-samples", OPTION_NUMBER, "S", "50", PLAN, "the number of trajectories"},
{"dynamics", "-time", OPTION_NUMBER, "T", NULL, DYNAMICS | INFER, "the step at which the snapshots are taken"},
{"dynamics", "-time", OPTION_NUMBER, "T1,T2,...", NULL, PLAN, "the times to give bounds for (default: a range)"},
{"dynamics", "-filter", OPTION_NUMBER, "A1,...,AR", "1", DYNAMICS | INFER | PLAN, "a step is A0 I + A1 L + ... + AR L^R"},
{"dynamics", "-filter_identity", OPTION_NUMBER, "A0", "0", DYNAMICS | INFER | PLAN, "the weight of a node's own state"},
{"dynamics", "-initial", OPTION_WORD, "gaussian|rademacher|uniform", "gaussian", DYNAMICS, "the initial states"},
{"dynamics", "-noise", OPTION_NUMBER, "SD", "0", DYNAMICS | PLAN, "Gaussian noise added to the snapshots"},
