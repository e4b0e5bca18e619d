/* Seeds and repeated trials. Rows of the table in catalog.c. */
{"chance", "-seed", OPTION_NUMBER, "N", "1", GENERATE | DYNAMICS | INFER, "the seed of every random choice"},
{"chance", "-trials", OPTION_NUMBER, "N", "30", SWEEP, "trials at each point, each with a seed of its own"},
