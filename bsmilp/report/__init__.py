"""All that words, draws or writes a result."""
