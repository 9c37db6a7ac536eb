# Power 1 - u^2: a short source along x. The paper uses it for its dipoles, which lie along y.
model: cosine-x
