"""Assembles the model from the inputs, runs it through time and checks its budgets."""
