"""Which soil, management and weather station lies where."""
