"""Runs scenarios beside a project."""
