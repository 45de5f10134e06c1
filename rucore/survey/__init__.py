"""Step 2: find where the probability lies and integrate it, once for all settings."""
