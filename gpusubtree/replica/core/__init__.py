"""Random bits, the life cycle of a replica, and the dialect that it is compiled in."""
