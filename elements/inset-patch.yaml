# An element drawn for openEMS, by drawn/inset_patch.py. It is in millimetres, and matched at 5.8 GHz.
model: csxcad
file: drawn/inset-patch.xml
