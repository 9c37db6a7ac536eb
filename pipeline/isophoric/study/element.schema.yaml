description: "an element, such as {model: dipole, length: 0.47, radius: 0.005}"
type: object
required: [model]
properties:
  model:
    description: the kind of element
    type: string
  exponent: {description: q of cosine-theta, type: number, minimum: 0, maximum: 100}
  length: {description: the wire's length, type: number, length: true, minimum: 0.1, maximum: 2}
  radius: {description: the wire's radius, type: number, length: true, minimum: 0.00001}
  axis: {description: the wire's direction, type: string, enum: [x, y, z]}
  height: {description: the height above the ground plane, type: number, length: true, minimum: 0.02, maximum: 5}
  port_ohm: {description: the port's impedance, type: number, minimum: 1, maximum: 100000}
  separation: {description: the height of the y wire above the x wire, type: number, length: true, exclusiveMinimum: 0, maximum: 1}
  polarisation: {description: how two ports are driven, type: string, enum: [x, y, rhcp, lhcp]}
