"""Fits a project to gauges."""
