"""Makes a project for any area from public services that need no key. docs/fetching.md describes them."""
