"""Generators of explicit vector code for the primitives. All of them work along rows."""
