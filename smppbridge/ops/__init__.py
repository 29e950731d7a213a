"""The operator's side: probes for machines, and one set of actions for the console and the command line."""
