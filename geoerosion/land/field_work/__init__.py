"""What a farmer does to the land."""
