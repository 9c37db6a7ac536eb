"""From a study file to checked, self-contained designs."""
