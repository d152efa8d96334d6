"""One module for each public service: its requests, its replies and its credit line."""
