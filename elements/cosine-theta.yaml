# Power cos^q(theta) in front, and nothing behind. q = 1 is a matched element of a large array.
model: cosine-theta
exponent: 1    # q
