"""Text to expressions, laws and claims. No text is ever evaluated as Python."""
