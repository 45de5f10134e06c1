"""Step 4: changes of settings that give a box where there is none, or raise pa."""
