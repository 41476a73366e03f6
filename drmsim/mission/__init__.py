"""YAML to a frozen Mission."""
