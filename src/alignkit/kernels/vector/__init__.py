"""Sources of the kernels that are built for each instruction set."""
