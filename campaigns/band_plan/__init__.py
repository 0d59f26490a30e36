"""Band plans: an emitter against every channel of Band III, and what it must leave out."""
