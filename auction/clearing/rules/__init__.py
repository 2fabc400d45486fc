"""The auction's rules, each stated once, and the audit that evaluates them on its own."""
