"""Water and sediment through reaches and impoundments to the outlet."""
