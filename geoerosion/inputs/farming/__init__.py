"""Managements, their rotations, and the crops and implements that they name."""
