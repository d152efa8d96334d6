"""The tilled soil: its crust, roughness, aggregates, density and erodibility."""
