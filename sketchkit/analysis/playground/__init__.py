"""What the Playground page measures: the numbers that its scenes must also arrive at."""
