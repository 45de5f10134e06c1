"""Step 3: transform the variables and find the bounding box, for one choice of settings."""
