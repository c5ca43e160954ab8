"""A result in; text, HTML, JSON, Markdown or an export out. No calculation."""
