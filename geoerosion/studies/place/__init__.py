"""Spends a budget on practices."""
