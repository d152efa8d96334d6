"""Snow, frost and the temperature of the soil."""
