"""What is made of several runs of the solver."""
