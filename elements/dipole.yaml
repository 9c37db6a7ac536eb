# A half-wave wire in free space, trimmed to near resonance. openEMS simulates its pattern.
# Lengths are in wavelengths at the design's frequency. Copy this file to make your own.
model: dipole
length: 0.47
radius: 0.005
axis: y        # x, y or z
port_ohm: 73
