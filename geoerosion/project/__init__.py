"""The project file, and the checking and loading of everything that it names."""
