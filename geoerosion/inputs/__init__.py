"""From a project to checked arrays."""
