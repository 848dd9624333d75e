"""The figures and claims of "Fast Genetic Algorithms", for `fastga-rs reproduce`."""
