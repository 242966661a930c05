"""What surrounds the search: the generator, MIP models, proofs and reports."""
