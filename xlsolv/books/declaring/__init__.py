"""How a template says what it holds: its inputs, pages, names and check sheets."""
