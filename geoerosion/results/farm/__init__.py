"""What a planner asks of a run: where soil lands, each field's figures, gullies, and sites for structures."""
