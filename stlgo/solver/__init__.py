"""What the prover and the questions share of Z3."""
