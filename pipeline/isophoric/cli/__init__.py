"""The subcommands of `isophoric`, one module each."""
