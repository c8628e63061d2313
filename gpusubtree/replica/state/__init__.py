"""The forms of a tree, and the tables and heaps that go with them."""
