# Power 1 - v^2: a short source along y, the closed form that goes with `dipole`.
model: cosine-y
