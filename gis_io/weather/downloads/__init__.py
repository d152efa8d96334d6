"""What the weather services and archives deliver."""
