# A probe-fed rectangular patch on a lossy board: 1.524 mm of RO4003C at 5.9 GHz, to scale.
# Lengths are in wavelengths at the design's frequency, or carry a unit. Copy this file to make your own.
model: patch
substrate: {permittivity: 3.38, loss_tangent: 0.0027, thickness: 0.03}
axis: x              # the resonant length lies along it
probe_radius: 0.01
port_ohm: 50
# Absent, `length` and `probe_from_edge` are tuned for a match, and `width` is the textbook's.
# For two ports, add `probes: 2` and `polarisation:` x, y, rhcp or lhcp.
