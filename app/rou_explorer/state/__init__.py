"""One explorer's state, and the work that keeps it current. Nothing here draws."""
