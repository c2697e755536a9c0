"""A life insurer as a whole: the models put together as a balance sheet, its stresses and its plan."""
