"""What calls return: immutable values that can be stored and made into tables."""
