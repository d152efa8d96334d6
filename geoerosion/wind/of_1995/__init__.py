"""The equations of the 1995 technical description, E-1 to E-80, with their errata."""
