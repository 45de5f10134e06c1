"""Choose settings: λ for normality, and everything together for the largest pa."""
