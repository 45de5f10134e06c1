"""Step 1: the density to be sampled, however it was written, as a function of batches."""
