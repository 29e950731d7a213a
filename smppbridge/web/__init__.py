"""The HTTP listeners: one that providers call, and one for operators."""
