"""What the algorithms stand on: the problem, the goal, the deadline, and lazy greedy."""
