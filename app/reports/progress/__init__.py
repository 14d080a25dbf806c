"""A patient's sessions over time: lines, bests, goals and adherence. docs/progress.md gives the rules."""
