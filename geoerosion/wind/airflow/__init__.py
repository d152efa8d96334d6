"""Where the wind blows, and what speeds or slows it."""
