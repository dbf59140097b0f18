//! Compiled schemas: entities, their supertypes and their attribute order.
