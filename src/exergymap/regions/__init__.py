"""One region: its grid, its stations' results, and the layers kriged from them."""
