# Two wires at right angles above an infinite conducting plane, with a port each: x, then y.
# Lengths are in wavelengths at the design's frequency. Copy this file to make your own.
model: crossed-dipole
length: 0.47
radius: 0.005
separation: 0.02     # the y wire passes this far above the x wire
height: 0.25         # midway between them; leave it out for free space
polarisation: rhcp   # x, y, rhcp or lhcp
port_ohm: 73
