"""The text formats: JSON documents and the benchmark files."""
