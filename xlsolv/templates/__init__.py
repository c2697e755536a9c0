"""One module or package a template, each with a `TEMPLATE`. `books.catalogue` finds them by name."""
