"""Users' files in any field: text, archives and tables, as people really save them."""
