# `dipole` above an infinite conducting plane. openEMS simulates its pattern.
# Lengths are in wavelengths at the design's frequency. Copy this file to make your own.
model: dipole
length: 0.47
radius: 0.005
axis: y        # x, y or z
height: 0.25   # of the wire's centre
port_ohm: 73
