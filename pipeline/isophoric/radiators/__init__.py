"""What an element is made of."""
