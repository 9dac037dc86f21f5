"""Array types, numba kernels and reused memory."""
