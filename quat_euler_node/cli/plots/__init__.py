"""The pictures of `export` and `check`. Drawing needs the bags extra."""
