"""From geometry to port waves and far fields, by openEMS or NEC-2."""
