"""Each stage takes one part of the model through a block of days, and keeps its budget."""
