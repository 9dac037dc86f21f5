"""Array types, numba kernels with their cache and cores, and reused memory."""
