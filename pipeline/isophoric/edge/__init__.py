"""The study file, the workflow's stages and the command line."""
