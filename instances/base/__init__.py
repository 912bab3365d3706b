"""What all else stands on: array types, labels, checks of numbers, and limits on memory and time."""
