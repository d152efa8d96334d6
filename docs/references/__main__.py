"""Writes docs/project-file.md and docs/outputs.md from the schema and the registries: python -m docs.references"""

from docs.references.pages import DOCS, pages

for name, text in pages().items():
    (DOCS / name).write_text(text, encoding="utf-8")
