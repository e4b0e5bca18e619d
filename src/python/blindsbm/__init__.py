"""blindsbm-plot: figures and a report, from the result files of blindsbm alone."""
