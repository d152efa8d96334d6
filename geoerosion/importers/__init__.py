"""Turns the projects of other programs into ours."""
