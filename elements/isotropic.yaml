# The same power in every direction: the array factor alone.
model: isotropic
