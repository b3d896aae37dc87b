"""How the kernels meet the machine: compilation, vector lanes and threads."""
