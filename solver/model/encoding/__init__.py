"""From a model with integers, products, indicator constraints or SOS1 to a binary problem, and back."""
