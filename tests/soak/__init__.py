"""The soak test. docs/fuzzing-and-soak.md says what the bridge owes in it, and when."""
