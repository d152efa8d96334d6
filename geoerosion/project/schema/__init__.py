"""Every key of a project file, with its type, range and meaning."""
