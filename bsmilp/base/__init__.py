"""What every room stands on: checked options, files, child processes, and the approximations by name."""
