"""Running the C program: where it is, how it is started, and what its messages mean in Python."""
