"""Step 5: propose points in the box, accept or reject them, and audit the sample."""
