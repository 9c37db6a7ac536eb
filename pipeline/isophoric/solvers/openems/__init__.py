"""openEMS, the FDTD solver, driven in a child process."""
