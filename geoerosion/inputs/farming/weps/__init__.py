"""Translates WEPS's management files into crops, implements and operations."""
