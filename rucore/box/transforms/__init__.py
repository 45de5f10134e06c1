"""The chain of transformations θ → φ → ψ → ρ.

Points are (d, m) arrays, except in the public methods of `Chain`.
"""
