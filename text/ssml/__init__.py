"""SSML: from a document to sentences annotated with prosody, breaks and marks."""
