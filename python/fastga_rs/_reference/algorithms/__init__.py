"""Algorithms only propose offspring and hear their fitness; `run` owns everything else."""
