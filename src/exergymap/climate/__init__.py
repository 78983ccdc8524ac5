"""Weather records of any format, turned into one station model."""
