"""The columns, sentences and closing parts that several views use."""
