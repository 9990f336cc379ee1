"""Judge a table of models: by the conventions that it shows, or as a notebook declares them."""
