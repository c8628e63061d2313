"""Spanning trees and forests, and the subtrees that are taken from them."""
