"""Physics in SI units: arrays in, arrays out, and no files, config or plots."""
