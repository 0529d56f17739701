"""Least-squares collocation of the misfits at benchmarks (Moritz 1980, Advanced Physical Geodesy, part B).

The misfits y are a bias b, a signal of variance s², and noise of variance ν s². With C their correlations, K = C + νI,
and A a column of ones:

    Q = K⁻¹ − K⁻¹A (AᵀK⁻¹A)⁻¹ AᵀK⁻¹      w = Qy      b = AᵀK⁻¹y / AᵀK⁻¹A
    left out, benchmark i is off by wᵢ/Qᵢᵢ, with the deviation s/√Qᵢᵢ
    at a place with the correlations k, the corrector is b + kᵀw,
    and its variance is s² [1 − kᵀK⁻¹k + (1 − AᵀK⁻¹k)² / AᵀK⁻¹A]

`likelihood` chooses ν and the correlation length. K is too large to hold for a national network, so `solving` finds w
by iteration, with the sums of `covariance` and the small systems of `neighbourhoods`, which also give Qᵢᵢ and the
variance. geoid/_patches.py then tabulates the corrector and its variance, so that they are looked up like a grid.
"""
