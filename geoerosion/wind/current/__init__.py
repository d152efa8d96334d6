"""The equations of today's USDA program. E-numbers are those of the 1995 technical description."""
