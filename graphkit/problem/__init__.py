"""What a method is given: priced candidate cables, and the rules as primitives."""
