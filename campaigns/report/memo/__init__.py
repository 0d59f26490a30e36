"""The memo of an assessment, and the files that go with it."""
