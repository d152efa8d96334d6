"""What every kernel rests on: compilation, records, threads, fast functions and units."""
