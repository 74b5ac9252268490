"""YAML and tables in, validated recipe and bench out."""
