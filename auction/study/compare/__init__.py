"""What a change of rules, reading or scenario does to one auction."""
