"""Settings, recipes and languages, as YAML with a schema."""
