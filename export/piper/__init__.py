"""A neural voice as one ONNX graph with Piper's signature, for the runtimes that take Piper's."""
