"""How values are stored, and members on whole arrays of them."""
