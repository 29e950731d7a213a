"""One module for each provider or interface. Each defines `SUITE`, and is found by being here."""
