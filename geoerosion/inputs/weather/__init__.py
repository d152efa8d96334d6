"""The weather of every simulated day."""
