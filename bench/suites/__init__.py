"""Each module here is a suite: a line of description, and a function `rows(settings)`."""
