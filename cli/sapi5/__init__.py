"""The process behind a SAPI5 engine, and its installer."""
