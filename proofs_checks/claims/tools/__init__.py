"""The means of checking that the four papers share. Nothing here is about one claim."""
