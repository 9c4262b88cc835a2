"""Decides steps. Nothing else makes a verdict, and nothing here trusts a rule."""
