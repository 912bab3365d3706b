"""What a study asks for: its keys, instances and methods."""
